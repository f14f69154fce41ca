package mcas

import (
	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/scratch"
	"github.com/lmcas/lmcas/internal/wait"
)

// A log is what one run of a body has read and written.
//
// Its invariant is that all the boxes that it has read, and those that it has
// captured, were current at one instant, no earlier than the clock's reaching epoch.
type log struct {
	table
	short uint // how much of the room useShort may search: all or none
	progress
	epoch uint64

	extras bool // some run of this call has used one of the next three slices

	hooks    []func()
	awaits   []func(*box) bool // the predicates that have refused
	undo     []undo            // the writes of the branches in progress, oldest first
	branches int

	call
	turn     wait.Turn
	catchUps uint // by transactions that have only read

	// These are not yet used. They are allocated many at a time, and never used twice.
	txs     []Tx
	numbers numberBoxes
}

type progress struct {
	reads    int
	wrote    bool // though an abandoned branch may have undone it
	captured bool // the entries' captured boxes still belong to the instant
	stale    bool // a read has failed, and this run counts for nothing
}

// A call is what lasts from one run to the next.
type call struct {
	runs        int
	staleRuns   int    // in a row
	spoiledRuns int    // in a row
	ticket      uint64 // from its first sleep
	baton       *cell  // where it was woken in place of other sleepers
}

type undo struct {
	entry   int
	written *box
}

// errStale is the panic with which Get abandons a run.
const errStale = constantError("mcas: this run of the transaction is stale and will be repeated")

var logs scratch.Pool[log]

// get returns the box that the body must see in c. Unless it is for an Await, any
// write to c will then wake the run.
func (tx *Tx) get(c *cell, awaiting bool) *box {
	l := tx.open()
	e := l.useShort(c)
	if e == nil {
		e = l.use(c)
	}
	if e.gotten = e.gotten || !awaiting; e.written != nil {
		return e.written
	}
	if !e.read {
		if !e.captured || !l.captured {
			b := c.current.Load()
			// Otherwise it is the first, or was current from before the instant until now.
			if (l.reads > 0 || l.captured) && !b.before(l.epoch) {
				b = l.catchUp(c, b)
			}
			e.seen = b
		}
		e.read = true
		l.reads++
	}
	return e.seen
}

// catchUp moves the instant up to the load of b from c, by checking that nothing
// read has changed, or abandons the run. It returns c's box at the new instant.
func (l *log) catchUp(c *cell, b *box) *box {
	epoch := l.epoch
	if !l.wrote {
		l.catchUps++
	}
	if l.reads >= smallReads || l.catchUps == agingPeriod {
		l.catchUps = 0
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
//
//go:norace
func (l *log) unchanged() bool {
	entries := l.entries
	for i := range entries {
		if e := &entries[i]; e.read && e.cell.current.Load() != e.seen {
			return false
		}
	}
	return true
}

// useShort is use for an ordinary run, and inlines. In any other it returns nil.
func (l *log) useShort(c *cell) *entry {
	for i := range l.short {
		if e := &l.room[i%linearEntries]; e.cell == c {
			return e
		} else if e.cell == nil {
			l.entries, l.used = l.entries[:i+1], int(i+1)
			e.cell, e.used = c, true
			return e
		}
	}
	return nil
}

// use returns c's entry, which it adds if need be, and counts as used. Adding may
// move the others.
func (l *log) use(c *cell) *entry {
	l.short = 0
	if n := len(l.entries); n >= slowGrowth && n == cap(l.entries) && l.turn.Claiming() {
		l.turn.Stretch()
	}
	e := l.find(c)
	if !e.used {
		e.used = true
		if l.used++; l.turn.Claiming() {
			l.turn.Cover(proc.Hide(c))
		}
	}
	return e
}

func (l *log) write(e *entry, b *box) {
	if l.branches > 0 {
		l.undo, l.extras = append(l.undo, undo{l.place(e), e.written}), true
	}
	e.written, l.wrote = b, true
}

func (l *log) writes() bool {
	for i := 0; l.wrote && i < len(l.entries); i++ {
		if l.entries[i].written != nil {
			return true
		}
	}
	return false
}

// words lists the cells for package wait: all, or only those that are written.
func (l *log) words(onlyWritten bool) wait.Words {
	return wait.Words{Len: len(l.entries), At: func(i int) uint64 {
		if e := &l.entries[i]; e.written != nil || !onlyWritten {
			return proc.Hide(e.cell)
		}
		return 0
	}}
}

func (l *log) hasRead(address uint64) bool {
	e := l.lookUp(address)
	return e != nil && e.read
}

// capture starts the next run from a snapshot of the cells that this run and
// the captured runs before it have named, in whatever order. Nothing that
// happens to those can make that run stale.
func (l *log) capture() {
	if len(l.entries) > lmcas.MaxRecords {
		l.dropUnused()
	}
	l.forget()
	l.epoch = advance() // as late as can be, but before the snapshot
	for i := range l.entries {
		e := &l.entries[i]
		*e = entry{cell: e.cell, seen: e.cell.current.Load(), captured: true}
	}
	l.captured, l.used = true, 0
	// Boxes never come back, so if none has changed, all held between the two passes.
	// That writes nothing, and under a claim it is enough.
	for i := range l.entries {
		if e := &l.entries[i]; e.cell.current.Load() != e.seen {
			// Marking a long log costs more than waiting for a claim. The bound of k+2
			// runs can spare one for each cell that is known already.
			if l.captured = l.staleRuns+1 >= min(len(l.entries), patientRuns); l.captured {
				l.captureAmongWriters()
			}
			return
		}
	}
}

func (l *log) captureAmongWriters() {
	pointers := make([]*lmcas.Pointer[box], len(l.entries))
	for i := range pointers {
		pointers[i] = &l.entries[i].cell.current
	}
	l.epoch = advance()
	for i, b := range lmcas.SnapshotPointers(nil, pointers...) {
		l.entries[i].seen = b
	}
}

// forget is reset for all but the entries.
func (l *log) forget() {
	if l.extras {
		l.hooks, l.awaits, l.undo = emptied(l.hooks), emptied(l.awaits), emptied(l.undo)
	}
	l.progress = progress{}
}

// reset empties the log, and lets go of everything that it pointed to.
func (l *log) reset() {
	l.empty()
	l.forget()
}

func emptied[E any](s []E) []E {
	scratch.Clear(s)
	return s[:0]
}

// shrink lets go of an empty log's large buffers.
func (l *log) shrink() {
	l.giveBack()
	if l.extras = false; max(cap(l.hooks), cap(l.awaits), cap(l.undo)) > pooledLength {
		l.hooks, l.awaits, l.undo = nil, nil, nil
	}
}
