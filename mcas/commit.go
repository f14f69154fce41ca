package mcas

import (
	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/hook"
	"github.com/lmcas/lmcas/internal/scratch"
	"github.com/lmcas/lmcas/internal/wait"
)

var longRecords scratch.LargePool[[]lmcas.Record]

// commit makes the run's writes take effect, unless something that it read has changed.
//
//go:norace
func (l *log) commit() bool {
	if !wait.Quiet() {
		l.turn.StandBack(l.words(true))
	}
	swapped, entries := false, l.entries
	// On the stack, records need no write barriers and no clearing.
	switch n := len(entries); {
	case n <= 4:
		swapped = l.swap(make([]lmcas.Record, 4))
	case n <= 16:
		swapped = l.swap(make([]lmcas.Record, 16))
	default:
		records := longRecords.Get(n)
		if records == nil {
			records = new(make([]lmcas.Record, scratch.Room(n)))
		}
		swapped = l.swap(*records)
		scratch.Clear((*records)[:n])
		longRecords.Put(n, records)
	}
	if !swapped {
		return false
	}
	time := now() // not before the commit, or a reader would take its boxes for older than they are
	sleepers := false
	for i := range entries {
		if e := &entries[i]; e.written != nil {
			e.written.setStamp(time)
			sleepers = sleepers || e.cell.hasSleepers()
		}
	}
	if sleepers { // last, since an unstamped box costs large readers a check
		l.wake()
	}
	return true
}

// swap is the commit itself, with room for a record of each entry.
//
// A variable that was only read is checked, not marked, so that its readers share
// its cache line. Without either, two transactions could each write what the other
// read. But checks fail on each other's marks, so the last try marks everything,
// and fails only if another transaction has succeeded.
//
//go:norace
func (l *log) swap(records []lmcas.Record) bool {
	entries := l.entries
	for try := 1; ; try++ {
		n := 0
		for i := range entries {
			if e := &entries[i]; e.written != nil {
				old := e.seen
				if !e.read {
					old = e.cell.current.Load()
				}
				records[n] = e.cell.current.Change(old, e.written)
				n++
			}
		}
		if n == 0 {
			return true // it took effect at the invariant's instant
		}
		for i := 0; n < l.used && i < len(entries); i++ {
			if e := &entries[i]; e.read && e.written == nil {
				if records[n] = e.cell.current.Change(e.seen, hook.Unchanged[box]()); try > checkedTries {
					records[n] = e.cell.current.Expect(e.seen)
				}
				n++
			}
		}
		if lmcas.CompareAndSwap(records[:n]...) {
			return true
		}
		if try > checkedTries || !l.unchanged() {
			return false
		}
	}
}

func (l *log) wake() {
	l.turn.End() // first: the sleepers may be about to claim the same cells
	entries := l.entries
	for i := range entries {
		if e := &entries[i]; e.written != nil {
			if e.cell.wake(); e.cell == l.baton {
				l.baton = nil
			}
		}
	}
}
