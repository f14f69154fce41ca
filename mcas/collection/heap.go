package collection

import (
	"iter"

	"github.com/lmcas/lmcas/mcas"
)

// A Heap gives its least value first, and equal ones in any order. It comes from
// [NewHeap]. A change takes logarithmic time, and conflicts with every other.
//
// Only the least value can be removed. To remove any other, or to change its priority, use
// an [OrderedMap] whose keys are the priorities, each with a number that breaks ties.
type Heap[T any] struct {
	compare func(a, b T) int
	root    mcas.Var[*tree[T]]
}

// A tree is an immutable weight-biased leftist heap (Cho and Sahni, 1998). Its right
// side is never the larger, so the right edge, which merging copies, is short.
type tree[T any] struct {
	value       T
	size        int
	left, right *tree[T]
}

func (t *tree[T]) len() int {
	if t == nil {
		return 0
	}
	return t.size
}

// NewHeap returns an empty heap. compare is as for slices.SortFunc, and must be pure.
func NewHeap[T any](compare func(a, b T) int) *Heap[T] {
	if compare == nil {
		panic("collection: nil function passed to NewHeap")
	}
	return &Heap[T]{compare: compare}
}

func (h *Heap[T]) top() *mcas.Var[*tree[T]] {
	if h == nil || h.compare == nil {
		panic("collection: a Heap must come from NewHeap")
	}
	return &h.root
}

func (h *Heap[T]) merge(a, b *tree[T]) *tree[T] {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	case h.compare(b.value, a.value) < 0:
		a, b = b, a
	}
	left, right := a.left, h.merge(a.right, b)
	if left.len() < right.len() {
		left, right = right, left
	}
	return &tree[T]{a.value, a.size + b.size, left, right}
}

// Push adds v.
func (h *Heap[T]) Push(tx *mcas.Tx, v T) {
	root := h.top()
	root.Set(tx, h.merge(root.Get(tx), &tree[T]{value: v, size: 1}))
}

// Peek returns the least value, or false if the heap is empty.
func (h *Heap[T]) Peek(tx *mcas.Tx) (v T, ok bool) {
	if t := h.top().Get(tx); t != nil {
		return t.value, true
	}
	return v, false
}

// Pop removes the least value. It returns false if the heap is empty.
func (h *Heap[T]) Pop(tx *mcas.Tx) (v T, ok bool) {
	t := h.top().Get(tx)
	if t == nil {
		return v, false
	}
	h.root.Set(tx, h.merge(t.left, t.right))
	return t.value, true
}

// Take is Pop that returns [mcas.ErrRetry] if the heap is empty. Of the transactions
// that then sleep, a value wakes the one that has slept longest.
func (h *Heap[T]) Take(tx *mcas.Tx) (v T, err error) {
	if _, err = h.top().Await(tx, isSet); err == nil {
		v, _ = h.Pop(tx)
	}
	return v, err
}

// Len returns the number of values.
func (h *Heap[T]) Len(tx *mcas.Tx) int { return h.top().Get(tx).len() }

// Clear removes every value, in constant time.
func (h *Heap[T]) Clear(tx *mcas.Tx) { h.top().Set(tx, nil) }

// All iterates, in no particular order, over the values that the heap has when the loop starts.
func (h *Heap[T]) All(tx *mcas.Tx) iter.Seq[T] {
	return func(yield func(T) bool) { h.top().Get(tx).each(yield) }
}

// each recurs only to the right, since the left edge may be as long as the heap.
func (t *tree[T]) each(yield func(T) bool) bool {
	for ; t != nil; t = t.left {
		if !yield(t.value) || !t.right.each(yield) {
			return false
		}
	}
	return true
}

func isSet[T any](p *T) bool { return p != nil }
