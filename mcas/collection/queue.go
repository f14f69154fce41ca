package collection

import (
	"iter"
	"unsafe"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/txlog"
	"github.com/lmcas/lmcas/mcas"
)

// A Queue is first in, first out. Its two ends conflict only when it has fewer than
// two values.
type Queue[T any] struct {
	// The front value is in the head, and each of the others in a link: a variable of its own.
	// The last leads to a vacant link, which the next Push fills. The tempting version has
	// many values in a variable, but then the ends conflict whenever they are in the same one.
	//
	// From when it is empty until it has two values, it uses no links, and only the head changes.
	head mcas.Var[head[T]] // zero if it is empty: the one variable on which Take sleeps
	_    [cell.Line]byte
	tail mcas.Var[tail[T]]
}

// An item is what a link holds. It is zero before its Push, and again after it has moved to the head.
type item[T any] struct {
	value T
	next  *cell.Var[item[T]]
}

type head[T any] struct {
	item[T]      // whose next is nil unless the queue uses links
	number  uint // of the value, while it does
	present bool
}

type tail[T any] struct {
	linked bool // the queue uses links
	number uint // of the value that will fill vacant
	vacant *cell.Var[item[T]]
	chunk  []cell.Inline[item[T]] // links to follow that one, allocated together
}

// chunkBytes is the most that a chunk of links takes.
const chunkBytes = 1016

// advance finds the next vacant link. Chunks start small, for a queue that sees little use.
func (t *tail[T]) advance() {
	most := uint(chunkBytes / unsafe.Sizeof(cell.Inline[item[T]]{}))
	if most == 0 {
		t.vacant = new(cell.Var[item[T]])
		return
	}
	if len(t.chunk) == 0 {
		t.chunk = make([]cell.Inline[item[T]], min(t.number+1, most))
		for i := range t.chunk {
			t.chunk[i].Prepare()
		}
	}
	t.vacant, t.chunk = &t.chunk[0].Var, t.chunk[1:]
}

// Push adds v at the back.
func (q *Queue[T]) Push(tx *mcas.Tx, v T) {
	check(q)
	h := handle(tx)
	//lmcasvet:ignore the Load is only a hint, which keeps a Push onto a long queue from reading the head.
	if !q.tail.Load().linked && !q.head.Get(tx).present {
		first := edit(h, &q.head)
		first.value, first.present = v, true
		return
	}
	t := edit(h, &q.tail)
	if !t.linked {
		first := edit(h, &q.head)
		if !first.present { // the hint was out of date
			first.value, first.present = v, true
			return
		}
		if t.vacant == nil {
			t.advance()
		}
		first.next, first.number = t.vacant, t.number
		t.linked = true
		t.number++
	}
	link := t.vacant
	t.advance()
	t.number++
	txlog.Set(h, link, item[T]{v, t.vacant})
}

// edit is txlog.Edit for an mcas.Var, which is its one field.
func edit[T any](h *txlog.Handle, v *mcas.Var[T]) *T {
	return txlog.Edit(h, (*cell.Var[T])(unsafe.Pointer(v)))
}

// Peek returns the front value, or false if the queue is empty.
func (q *Queue[T]) Peek(tx *mcas.Tx) (v T, ok bool) {
	check(q)
	first := q.head.Get(tx)
	return first.value, first.present
}

// Pop removes the front value. It returns false if the queue is empty.
func (q *Queue[T]) Pop(tx *mcas.Tx) (v T, ok bool) {
	if v, ok = q.Peek(tx); ok {
		q.removeFront(tx)
	}
	return v, ok
}

// Take is Pop that returns [mcas.ErrRetry] if the queue is empty. Of the transactions
// that then sleep, a value wakes the one that has slept longest.
func (q *Queue[T]) Take(tx *mcas.Tx) (v T, err error) {
	check(q)
	first, err := q.head.Await(tx, head[T].isPresent)
	if err == nil {
		q.removeFront(tx)
	}
	return first.value, err
}

func (h head[T]) isPresent() bool { return h.present }

// removeFront moves the second item, if there is one, into the head.
//
// It clears that item's link, or a transaction that had stalled with the link would keep every
// later value alive. A loop over All may still need the item, and finds it in the version that the
// run read. An item that the run has pushed is in no version, so its link is cleared after the
// commit. Nobody takes that for vacant: whoever reached it has read a head that has changed since.
func (q *Queue[T]) removeFront(tx *mcas.Tx) {
	h := handle(tx)
	first := edit(h, &q.head)
	link := first.next
	if link == nil {
		*first = head[T]{}
		return
	}
	second := txlog.Get(h, link)
	if second.next == nil {
		*first = head[T]{}
		edit(h, &q.tail).linked = false
		return
	}
	first.item = second
	first.number++
	if h.Log().HasSet(&link.Cell) {
		tx.OnCommit(func() { cell.Store(link, item[T]{}) })
	} else {
		txlog.Set(h, link, item[T]{})
	}
}

// Len returns the number of values. It conflicts with both ends.
func (q *Queue[T]) Len(tx *mcas.Tx) int {
	check(q)
	switch first := q.head.Get(tx); {
	case first.next != nil:
		return int(q.tail.Get(tx).number - first.number)
	case first.present:
		return 1
	}
	return 0
}

// Clear removes every value, in constant time.
func (q *Queue[T]) Clear(tx *mcas.Tx) {
	check(q)
	q.head.Set(tx, head[T]{})
	q.tail.Set(tx, tail[T]{}) // with its chunk, which may have some of the values
}

// All iterates from front to back over the values that the queue has when the loop starts.
func (q *Queue[T]) All(tx *mcas.Tx) iter.Seq[T] {
	return func(yield func(T) bool) {
		check(q)
		first, end := q.head.Get(tx), q.tail.Get(tx).vacant
		for at := first.item; first.present && yield(at.value) && at.next != nil && at.next != end; {
			link := at.next
			at = txlog.Get(handle(tx), link)
			if at.next == nil { // the loop has popped this far
				at = txlog.GetReplaced(handle(tx), link)
			}
			if at.next == nil { // a branch that pushed it has been undone
				return
			}
		}
	}
}
