package mcas

import (
	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/scratch"
)

// A log is what one run of a body has read and written.
//
// Its invariant is that all the boxes that it has read, and those that it has
// captured, were current at one instant, no earlier than the clock's reaching epoch.
type log struct {
	_ cpu.CacheLinePad
	table
	reads int
	epoch uint64

	captured bool // the entries' captured boxes still belong to that instant
	stale    bool // a read has failed, and this run counts for nothing

	hooks    []func()
	branches int    // OrElse branches in progress
	undo     []undo // their writes, oldest first

	txs []Tx // not yet used; allocated many at a time, and never used twice
	_   cpu.CacheLinePad
}

type undo struct {
	entry   int
	written *box
}

// errStale is the panic with which Get abandons a run.
const errStale = constantError("mcas: this run of the transaction is stale and will be repeated")

var logs scratch.Pool[log]

// get returns the box that the body must see in c.
func (l *log) get(c *cell) *box {
	i := l.use(c) // first: it may move the entries
	e := &l.entries[i]
	if e.written != nil {
		return e.written
	}
	if !e.read {
		if !e.captured || !l.captured {
			e.seen = l.load(c)
		}
		e.read = true
		l.reads++
	}
	return e.seen
}

// load returns c's box, keeping the invariant, or abandons the run.
func (l *log) load(c *cell) *box {
	b := c.current.Load()
	if b.before(l.epoch) {
		return b // current from before the instant until now
	}
	// Move the instant up to this load, by checking that nothing read has changed.
	epoch := l.epoch
	if l.reads == 0 {
		l.captured = false
		return b
	} else if l.reads >= smallReads {
		epoch = advance()
		b = c.current.Load() // again, so that the instant follows the advance
	}
	if !l.unchanged() {
		l.stale = true
		panic(errStale)
	}
	l.epoch, l.captured = epoch, false
	return b
}

// unchanged reports whether every cell that was read still holds its box.
func (l *log) unchanged() bool {
	for i := range l.entries {
		if e := &l.entries[i]; e.read && e.cell.current.Load() != e.seen {
			return false
		}
	}
	return true
}

func (l *log) write(i int, b *box) {
	e := &l.entries[i]
	if l.branches > 0 {
		l.undo = append(l.undo, undo{i, e.written})
	}
	e.written = b
}

func (l *log) writes() bool {
	for i := range l.entries {
		if l.entries[i].written != nil {
			return true
		}
	}
	return false
}

// commit makes the run's writes take effect, unless something that it read has changed.
func (l *log) commit() bool {
	if !l.writes() {
		return true // it took effect at the invariant's instant
	}
	var few [4]lmcas.Record // on the stack, where they need no write barriers and no clearing
	records := few[:0]
	if len(l.entries) > len(few) {
		records = l.takeRecords()
	}
	for i := range l.entries {
		switch e := &l.entries[i]; {
		case e.written != nil && e.read:
			records = append(records, e.cell.current.Change(e.seen, e.written))
		case e.written != nil:
			records = append(records, e.cell.current.Change(e.cell.current.Load(), e.written))
		case e.read: // without these, two transactions could each write what the other read
			records = append(records, e.cell.current.Expect(e.seen))
		}
	}
	if !lmcas.CompareAndSwap(records...) {
		return false
	}
	time := now() // not before the commit, or a reader would take its boxes for older than they are
	for i := range l.entries {
		if e := &l.entries[i]; e.written != nil {
			e.written.setStamp(time)
		}
	}
	for i := range l.entries { // last, since an unstamped box costs large readers a check
		if e := &l.entries[i]; e.written != nil {
			e.cell.wake()
		}
	}
	return true
}

// capture starts the next run from a snapshot of the cells that this run and
// the captured runs before it have named, in whatever order. Nothing that
// happens to those can make that run stale.
func (l *log) capture() {
	cells := make([]*cell, 0, len(l.entries))
	pointers := make([]*lmcas.Pointer[box], 0, len(l.entries))
	for i := range l.entries {
		if e := &l.entries[i]; e.used || len(l.entries) <= lmcas.MaxRecords {
			cells, pointers = append(cells, e.cell), append(pointers, &e.cell.current)
		}
	}
	l.reset()
	for _, c := range cells {
		i := l.use(c)
		l.entries[i].used = false
	}
	l.used = 0
	l.epoch, l.captured = advance(), true // as late as can be, but before the snapshot
	for i, b := range lmcas.SnapshotPointers(nil, pointers...) {
		l.entries[i].seen, l.entries[i].captured = b, true
	}
}

// reset empties the log, and lets go of everything that it pointed to.
func (l *log) reset() {
	l.empty()
	if len(l.hooks)+len(l.undo) > 0 {
		l.hooks, l.undo = emptied(l.hooks), emptied(l.undo)
	}
	l.reads, l.captured, l.stale = 0, false, false
}

func emptied[E any](s []E) []E {
	clear(s)
	return s[:0]
}

// release ends the transaction's use of l.
func (l *log) release() {
	l.reset()
	l.shrink()
	if max(cap(l.hooks), cap(l.undo)) > pooledLength {
		l.hooks, l.undo = nil, nil
	}
}
