package txlog

import (
	"unsafe" // as a cell.Variable takes its values

	"github.com/lmcas/lmcas/internal/cell"
)

// ErrStale is the panic with which Get abandons a run. The body's own goroutine recovers it,
// so whoever reads it in a crash has used the Tx from another.
const ErrStale = Error("mcas: this run of the transaction is stale and will be repeated; " +
	"if this panic is not recovered, a goroutine other than the body's has used the Tx, which only the body's may: " +
	"Get the values in the body, and pass those to the goroutine")

// An Error is a constant error.
type Error string

func (e Error) Error() string { return string(e) }

// Get returns the value that the run must see in v. Unless the run has written v first,
// it adds one to the entry's Reads.
func Get[T any](h *Handle, v *cell.Var[T]) T {
	l := h.Log()
	cell.Check(v)
	// The rest is a shortcut through get, for a value in place, in a short run or a view.
	if place, head := v.Glance(); place != nil {
		value, older := cell.Copy(place), v.Cell.Stamp().Before(l.epoch)
		switch {
		case !v.Cell.Has(head):
		case l.short:
			if l.search(&v.Cell) == nil && l.hasRoom() && (older || len(l.entries) == 0 || l.catchUpQuickly()) {
				e := l.add(&v.Cell)
				e.Seen, e.Reads = head, 1
				return value
			}
		case l.viewOnly && older:
			return value
		}
	}
	var value T
	l.get(cell.Untyped(v), unsafe.Pointer(&value))
	return value
}

// get is Get for any variable and any run, into the caller's memory.
func (l *Log) get(v cell.Variable, value unsafe.Pointer) {
	if l.viewOnly {
		l.getInView(v, value)
		return
	}
	e := l.entry(v.Cell)
	if l.staleRuns > 0 {
		l.note(v)
	}
	if e.Draft != nil || e.Reads > 0 {
		l.getAgain(e, v, value)
		return
	}
	version := v.Read(value)
	// Otherwise it is the first, or was current from before the instant until now.
	if (len(l.entries) > 1 || l.view.IsOpen()) && !version.Stamp.Before(l.epoch) {
		version.Head = l.getNewer(v, value, version.Head)
	}
	e.Seen, e.Reads = version.Head, 1
}

// catchUpQuickly is getNewer for a short run, unless something has changed or the clock is due.
func (l *Log) catchUpQuickly() bool {
	entries := l.entries
	for i := range entries {
		if e := &entries[i]; !e.Cell.Has(e.Seen) {
			return false
		}
	}
	if !l.wrote {
		l.catchUps++
	}
	return l.catchUps < agingPeriod
}

// getAgain is Get for a variable that the run has read or written.
func (l *Log) getAgain(e *entry, v cell.Variable, value unsafe.Pointer) {
	if e.Reads > 0 {
		e.Reads++
	}
	switch {
	case e.Draft != nil:
		v.Assign(value, e.Draft.Value())
	case l.view.IsOpen():
		l.getInView(v, value)
	case !v.Reread(e.Seen, value):
		l.reread = true
		l.abandon()
	}
}

// getNewer is for a version of v that may have been committed after the instant. It moves
// the instant up to that read, by checking that nothing read has changed, or abandons the run.
// It may read the value again, and returns the head of what it leaves there.
func (l *Log) getNewer(v cell.Variable, value unsafe.Pointer, head cell.Head) cell.Head {
	if l.view.IsOpen() {
		l.catchUpView()
		return l.getInView(v, value)
	}
	epoch := l.epoch
	if l.shouldAdvance() {
		epoch = cell.Advance()
		head = v.Read(value).Head // again, so that the instant follows the advance
	}
	if !cell.Unchanged(l.entries) {
		l.abandon()
	}
	l.epoch = epoch
	return head
}

// shouldAdvance reports whether a run that is catching up should advance the clock.
// Checking all earlier reads at each new one would be quadratic; after an advance, it need
// check none for what has been written so far.
func (l *Log) shouldAdvance() bool {
	if !l.wrote {
		l.catchUps++
	}
	if len(l.entries) <= SmallReads && l.catchUps < agingPeriod {
		return false
	}
	l.catchUps = 0
	return true
}

func (l *Log) abandon() {
	l.stale = true
	panic(ErrStale)
}
