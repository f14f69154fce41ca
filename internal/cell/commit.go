package cell

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hook"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/scratch"
	"github.com/lmcas/lmcas/internal/wait"
)

// A Writer is what one goroutine needs to commit. It is passed from call to call on a
// processor. The zero value is ready.
type Writer struct {
	stock
	Turn wait.Turn
	serials

	// Stripe is its choice among the stripes of a count. It outlasts a call, and a collection
	// changes it after a loss there, so that processors come to differ.
	Stripe uint64
}

// An Access is one variable's part in a commit.
type Access struct {
	Cell  *Cell
	Reads uint64 // how often it has been read; if at all, the commit requires Seen
	Seen  Head
	Draft *Draft // its new value, or nil
}

// Unchanged reports whether every variable that was read still has its version.
//
//go:norace
func Unchanged(accesses []Access) bool {
	for i := range accesses {
		if a := &accesses[i]; a.Reads > 0 && a.Cell.head.Load() != a.Seen.word {
			return false
		}
	}
	return true
}

// Words lists the variables for package wait: all, or only those that are written.
func Words(accesses []Access, onlyWritten bool) wait.Words {
	return wait.Words{Len: len(accesses), At: func(i int) uint64 {
		if a := &accesses[i]; a.Draft != nil || !onlyWritten {
			return proc.Hide(a.Cell)
		}
		return 0
	}}
}

// A commit is one call of Commit.
type commit struct {
	accesses []Access
	desk     *desk // nil if there is none
	pending  Stamp

	// These belong to the latest try.
	last   bool
	listed uint  // drafts on the desk
	exact  Stamp // or 0
}

var longRecords scratch.LargePool[[]lmcas.Record]

// A Result is what became of a commit.
type Result uint8

const (
	Lost      Result = iota // to another commit
	Committed               // at one instant
	MustWake                // that too, and some variable that it wrote has sleepers
)

// Commit makes the writes take effect, after standing back for any claims. The variables are distinct.
func (w *Writer) Commit(accesses []Access) (result Result) {
	switch n := len(accesses); {
	case !wait.Quiet():
		w.Turn.StandBack(Words(accesses, true))
	case !InPlace || viewsAreOpen():
	case n <= len(fewRecords{}):
		result = commitQuickly[fewRecords](w, accesses)
	case n <= len(moreRecords{}):
		result = commitQuickly[moreRecords](w, accesses)
	}
	if result == Lost {
		return w.commitAny(accesses)
	}
	return result
}

// commitAny is the general path.
func (w *Writer) commitAny(accesses []Access) Result {
	var c commit
	c.accesses, c.desk, c.pending = accesses, borrowDesk(), w.nextPending()
	// On the stack, records need no write barriers and no clearing. One is for the clock.
	switch n := len(accesses) + 1; {
	case n <= 4:
		return c.end(w, c.swap(make([]lmcas.Record, 4)))
	case n <= 17:
		return c.end(w, c.swap(make([]lmcas.Record, 17)))
	default:
		return c.end(w, c.swapMany(n))
	}
}

// end follows the last swap.
func (c *commit) end(w *Writer, swapped bool) Result {
	if !swapped {
		c.abandon()
		return Lost
	}
	c.finish(w)
	for i := range c.accesses {
		if a := &c.accesses[i]; a.Draft != nil && a.Cell.Sleepers.Any() {
			return MustWake
		}
	}
	return Committed
}

func (c *commit) swapMany(n int) bool {
	records := longRecords.Get(n)
	if records == nil {
		records = new(make([]lmcas.Record, scratch.Room(n)))
	}
	swapped := c.swap(*records)
	scratch.Clear((*records)[:n])
	longRecords.Put(n, records)
	return swapped
}

// swap replaces the heads, with room for the records.
//
// A variable that was only read is checked, not marked, so that its readers share its
// cache line. Without either, two commits could each write what the other read. But
// checks fail on each other's marks, and when the clock advances. So the last try has
// none, and fails only if another commit has succeeded.
func (c *commit) swap(records []lmcas.Record) (swapped bool) {
	accesses := c.accesses
	for try := 1; ; try++ {
		c.last, c.listed, c.exact = try > checkedTries, 0, 0
		n := 0
		for i := range accesses {
			if a := &accesses[i]; a.Draft != nil {
				if a.Reads == 0 {
					a.Seen = a.Cell.Head()
				}
				records[n] = a.Cell.head.Change(a.Seen.word, c.prepare(a).word)
				n++
			}
		}
		if n == 0 {
			return true // it took effect when its reads held together
		}
		if n < len(accesses) {
			n += c.require(records[n:])
		}
		// After loading the heads. So once a view is open, only one write of each variable can miss it.
		if viewsAreOpen() {
			swapped = c.swapExactly(records[:n])
		} else {
			swapped = c.swapUnseen(records[:n])
		}
		if swapped || c.last || !Unchanged(accesses) {
			return swapped
		}
	}
}

// require makes a record for each variable that was only read, and returns how many.
func (c *commit) require(records []lmcas.Record) (n int) {
	for i := range c.accesses {
		a := &c.accesses[i]
		if a.Draft != nil || a.Reads == 0 {
			continue
		}
		if c.last {
			records[n] = a.Cell.head.Expect(a.Seen.word)
		} else {
			records[n] = a.Cell.head.Change(a.Seen.word, hook.Unchanged[box]())
		}
		n++
	}
	return n
}

// swapUnseen is one try while no view is open.
func (c *commit) swapUnseen(records []lmcas.Record) bool {
	if c.listed > 0 {
		atom.StoreRelease(&c.desk.stamp, uint64(c.pending))
	}
	return lmcas.CompareAndSwap(records...)
}

// prepare returns the head that is to replace a.Seen.
func (c *commit) prepare(a *Access) Head {
	d, last := a.Draft, a.Seen.lastTicket()
	quiet := d.placed && (a.Cell.hasSettled(last) || a.Cell.awaitSettling(a.Seen))
	if !quiet || !d.inPlace || c.desk == nil || c.last {
		return c.prepareBox(a, quiet)
	}
	d.ticket, d.overtakes, d.box = last.next(c.desk.number), false, nil
	c.desk.list(c.listed, a.Cell, d.memory)
	c.listed++
	return d.ticket.head()
}

// awaitSettling gives the writer of head a moment, as for a mark: it is nearly always running.
func (c *Cell) awaitSettling(head Head) (settled bool) {
	t := head.lastTicket()
	return head.isTicket() && wait.Until(wait.Patience, func() bool { return c.hasSettled(t) || c.Head() != head }) && c.hasSettled(t)
}

func (c *commit) prepareBox(a *Access, quiet bool) Head {
	d, b := a.Draft, a.Draft.memory
	if d.stocked || c.last { // helpers of a last try may stamp its boxes long after it has failed
		b = d.kind.newBox(b.value())
	}
	b.initStamp(c.pending)
	b.last = a.Seen.lastTicket()
	d.box, d.ticket, d.overtakes = b, 0, !quiet && a.Seen.isTicket()
	if quiet { // then it takes a ticket too, to clear the place
		b.last = b.last.next(0)
		d.ticket = b.last
	}
	return Head{b}
}

// abandon follows a swap that has failed.
func (c *commit) abandon() {
	if c.desk != nil {
		c.desk.giveBack()
	}
	for i := range c.accesses {
		if d := c.accesses[i].Draft; d != nil {
			d.box, d.overtakes = nil, false
		}
	}
}
