package cell

import (
	_ "sync/atomic" // see package atom
	"unsafe"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hook"
	"github.com/lmcas/lmcas/internal/proc"
)

// This file is a shortcut through commit.go and settle.go, which give the reasons for each
// step. It is for the usual commit: there is no view and no claim, and each value goes in
// place, over a quiet ticket. If it fails, nothing has changed, and the general path takes over.
//
// It stays pinned from before the swap until the values have settled. A goroutine that
// was parked in between would leave others to commit boxes for as long as it waited its turn.

// Room for a shortcut's records. On the stack, they need no write barriers.
type (
	fewRecords  = [2]lmcas.Record
	moreRecords = [16]lmcas.Record
)

// commitQuickly is Commit for as many accesses as a Records has room for.
func commitQuickly[Records fewRecords | moreRecords](w *Writer, accesses []Access) Result {
	var records Records
	id := proc.Enter()
	desk := freeDesk(id)
	if desk == nil {
		return giveUp(id)
	}
	writes, checks := uint(0), uint(len(accesses))
	for i := range accesses {
		a := &accesses[i]
		c, d := a.Cell, a.Draft
		if a.Reads == 0 {
			if d == nil {
				return giveUp(id)
			}
			a.Seen = ticket(c.settled.Load()).head() // the swap fails unless that is the head
		}
		old := a.Seen
		if d == nil {
			checks--
			records[checks%uint(len(records))] = c.head.Change(old.word, hook.Unchanged[box]())
			continue
		}
		if !d.inPlace || c.settled.Load() != uint64(old.ticket()) || c.place == nil {
			return giveUp(id)
		}
		new := old.ticket().next(desk.number)
		d.ticket = new
		records[writes%uint(len(records))] = c.head.Change(old.word, new.head().word)
		desk.list(writes, c, d.memory)
		writes++
	}
	if writes == 0 || viewsAreOpen() {
		return giveUp(id)
	}
	atom.StoreRelease(&desk.stamp, uint64(desk.nextPending()))
	if len(accesses) > 1 {
		all := unsafe.Slice(&records[0], len(records))[:len(accesses)]
		if progress := beginSwap(id, all); progress != hook.Swapped {
			return w.commitUnpinned(accesses, all, desk, id, progress)
		}
	} else if a := &accesses[0]; !a.Cell.swapTicket(a.Seen.ticket(), a.Draft.ticket) {
		return giveUp(id)
	}
	stamp, result, mayLinger := lateStamp(Now()), Committed, false
	for i := range accesses {
		c, d := accesses[i].Cell, accesses[i].Draft
		if d == nil {
			continue
		}
		if c.Sleepers.Any() {
			result = MustWake
		}
		if d.oneWord {
			copyValue((*uint64)(c.place), Value[uint64](d))
			c.markSettled(d.ticket, stamp)
			continue
		}
		mayLinger = mayLinger || d.pointers
		c.settle(d, stamp)
	}
	if !mayLinger {
		id.Leave()
		return result
	}
	desk.giveBackFenced()
	id.Leave()
	w.tidy(accesses)
	return result
}

func giveUp(id proc.ID) Result {
	id.Leave()
	return Lost
}

// commitUnpinned takes over from a commitQuickly whose swap has not yet succeeded.
func (w *Writer) commitUnpinned(accesses []Access, records []lmcas.Record, desk *desk, id proc.ID, progress hook.Outcome) Result {
	if progress == hook.Differed {
		return giveUp(id)
	}
	desk.borrow()
	c := commit{accesses: accesses, desk: desk}
	return c.end(w, endSwap(id, progress, records))
}

// replaceQuickly is commitQuickly for one variable of a known type, whose head was quiet.
func replaceQuickly[T any](v *Var[T], old ticket, d *Draft, w *Writer) bool {
	id := proc.Enter()
	desk := freeDesk(id)
	if desk == nil || viewsAreOpen() {
		id.Leave()
		return false
	}
	new := old.next(desk.number)
	desk.list(0, &v.Cell, d.memory)
	atom.StoreRelease(&desk.stamp, uint64(pending))
	if !v.Cell.swapTicket(old, new) {
		id.Leave()
		return false
	}
	copyValue((*T)(v.Cell.place), Value[T](d))
	v.Cell.markSettled(new, lateStamp(Now()))
	if !d.pointers {
		id.Leave()
		return true
	}
	desk.giveBackFenced()
	id.Leave()
	if !v.Cell.Has(new.head()) {
		v.Cell.clearPlace(new, d.kind, w)
	}
	return true
}

// swapTicket is the engine's swap of one word, but that it also fails on a mark. Tickets
// need no write barrier.
func (c *Cell) swapTicket(old, new ticket) bool {
	return c.word().CompareAndSwap(uint64(old), uint64(new))
}
