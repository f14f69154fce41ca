package collection

import (
	"iter"

	"github.com/lmcas/lmcas/mcas"
)

// A Queue is first in, first out. Its two ends conflict only when it has fewer than
// two values.
type Queue[T any] struct {
	head mcas.Var[*link[T]] // nil if it is empty: the one variable on which Take sleeps
	_    [64]byte
	tail mcas.Var[*link[T]]
}

type link[T any] struct {
	value T
	place uint // one more than the link before, so that no length need be kept
	next  mcas.Var[*link[T]]
}

// Push adds v at the back.
func (q *Queue[T]) Push(tx *mcas.Tx, v T) {
	check(q)
	added := &link[T]{value: v}
	if last := q.tail.Get(tx); last == nil {
		q.head.Set(tx, added)
	} else {
		added.place = last.place + 1
		last.next.Set(tx, added)
	}
	q.tail.Set(tx, added)
}

// Peek returns the front value, or false if the queue is empty.
func (q *Queue[T]) Peek(tx *mcas.Tx) (v T, ok bool) {
	check(q)
	if first := q.head.Get(tx); first != nil {
		return first.value, true
	}
	return v, false
}

// Pop removes the front value. It returns false if the queue is empty.
func (q *Queue[T]) Pop(tx *mcas.Tx) (v T, ok bool) {
	check(q)
	first := q.head.Get(tx)
	if first == nil {
		return v, false
	}
	next := first.next.Get(tx)
	if q.head.Set(tx, next); next == nil {
		q.tail.Set(tx, nil)
	}
	return first.value, true
}

// Take is Pop that returns [mcas.ErrRetry] if the queue is empty. Of the transactions
// that then sleep, a value wakes the one that has slept longest.
func (q *Queue[T]) Take(tx *mcas.Tx) (v T, err error) {
	check(q)
	if _, err = q.head.Await(tx, isSet); err == nil {
		v, _ = q.Pop(tx)
	}
	return v, err
}

func isSet[T any](p *T) bool { return p != nil }

// Len returns the number of values. It conflicts with both ends.
func (q *Queue[T]) Len(tx *mcas.Tx) int {
	check(q)
	if first := q.head.Get(tx); first != nil {
		return int(q.tail.Get(tx).place - first.place + 1)
	}
	return 0
}

// Clear removes every value, in constant time.
func (q *Queue[T]) Clear(tx *mcas.Tx) {
	check(q)
	q.head.Set(tx, nil)
	q.tail.Set(tx, nil)
}

// All iterates from front to back over the values that the queue has when the loop starts.
func (q *Queue[T]) All(tx *mcas.Tx) iter.Seq[T] {
	return func(yield func(T) bool) {
		check(q)
		at := q.head.Get(tx)
		for last := q.tail.Get(tx); at != nil && yield(at.value) && at != last; {
			at = at.next.Get(tx)
		}
	}
}
