package cell

import (
	_ "sync/atomic" // see package atom
	"unsafe"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hook"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/wait"
)

// An Edit is a collection's usual direct commit: it replaces one node, requires another
// variable to be unchanged, and may replace a count. The heads come from Glance.
type Edit struct {
	Node     *Cell
	NodeHead Head
	Draft    *Draft

	Guard     *Cell
	GuardHead Head

	Counter     *Cell // of an int64, or nil
	CounterHead Head
	Count       *Draft

	// Harmless is set if a stale copy of the node keeps nothing of the user's alive.
	Harmless bool
}

// Try is commitQuickly for an Edit of a node of type T. It wakes any sleepers, and takes
// back w's drafts, which are the Edit's alone. If it fails, nothing has changed.
func Try[T any](e *Edit, w *Writer) (committed bool) {
	return TryParts(e, w, Value[T](e.Draft), (*struct{})(e.Draft.Value()))
}

// TryParts is Try for a draft that differs from the node only in two of its parts. It stores
// only those in the place, and so leaves the node's other cache lines to its readers.
func TryParts[A, B any](e *Edit, w *Writer, a *A, b *B) (committed bool) {
	id := proc.Enter()
	desk := freeDesk(id)
	if desk == nil || viewsAreOpen() || !wait.Quiet() {
		id.Leave()
		w.Reset()
		return false
	}
	var room [3]lmcas.Record
	node, counter, writes := e.Node, e.Counter, 1
	e.Draft.ticket = e.NodeHead.ticket().next(desk.number)
	room[0] = node.head.Change(e.NodeHead.word, e.Draft.ticket.head().word)
	desk.list(0, node, e.Draft.memory)
	if counter != nil {
		e.Count.ticket = e.CounterHead.ticket().next(desk.number)
		room[1] = counter.head.Change(e.CounterHead.word, e.Count.ticket.head().word)
		desk.list(1, counter, e.Count.memory)
		writes++
	}
	room[writes] = e.Guard.head.Change(e.GuardHead.word, hook.Unchanged[box]())
	atom.StoreRelease(&desk.stamp, uint64(desk.nextPending()))
	if progress := beginSwap(id, room[:writes+1]); progress != hook.Swapped {
		return e.finishUnpinned(w, room[:writes+1], desk, id, progress)
	}

	stamp := lateStamp(Now())
	place, draft := node.place, uintptr(e.Draft.Value())
	copyValue((*A)(unsafe.Add(place, uintptr(unsafe.Pointer(a))-draft)), a)
	copyValue((*B)(unsafe.Add(place, uintptr(unsafe.Pointer(b))-draft)), b)
	node.markSettled(e.Draft.ticket, stamp)
	if counter != nil {
		copyValue((*int64)(counter.place), Value[int64](e.Count))
		counter.markSettled(e.Count.ticket, stamp)
	}
	if e.Harmless && !sched.Enabled {
		id.Leave()
		w.used = 0
	} else {
		desk.giveBackFenced()
		id.Leave()
		if !node.Has(e.Draft.ticket.head()) {
			node.clearPlace(e.Draft.ticket, e.Draft.kind, w)
		}
		w.Reset()
	}
	if node.Sleepers.Any() || counter != nil && counter.Sleepers.Any() {
		w.WakeWritten(e.writes(new([2]Access)))
	}
	return true
}

func (e *Edit) finishUnpinned(w *Writer, records []lmcas.Record, desk *desk, id proc.ID, progress hook.Outcome) bool {
	writes := e.writes(new([2]Access))
	result := w.commitUnpinned(writes, records, desk, id, progress)
	if result == MustWake {
		w.WakeWritten(writes)
	}
	w.Reset()
	return result != Lost
}

func (e *Edit) writes(room *[2]Access) []Access {
	room[0] = Access{Cell: e.Node, Reads: 1, Seen: e.NodeHead, Draft: e.Draft}
	if e.Counter == nil {
		return room[:1]
	}
	room[1] = Access{Cell: e.Counter, Reads: 1, Seen: e.CounterHead, Draft: e.Count}
	return room[:]
}
