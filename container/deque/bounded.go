package deque

import (
	"fmt"

	"github.com/lmcas/lmcas"
)

// A Bounded is a double-ended queue of fixed capacity: a ring of blocks, each of which is
// allocated when an end first reaches it. "Full" and "empty" are exact.
//
// A Bounded comes from [NewBounded], and must not be copied.
type Bounded[T any] struct {
	array array[T]
}

// NewBounded returns an empty deque with room for capacity values. It panics if
// capacity is below 1.
func NewBounded[T any](capacity int) *Bounded[T] {
	if capacity < 1 {
		panic(fmt.Sprintf("deque: capacity %d is below 1", capacity))
	}
	b := new(Bounded[T])
	b.array.ring = &ring[T]{capacity, make([]lmcas.Pointer[block[T]], (capacity-1)/blockSlots+1)}
	b.array.start(b.array.ring.block(0))
	return b
}

// PushFront adds v at the front. It returns false if the deque is full.
func (b *Bounded[T]) PushFront(v T) (ok bool) { return b.values().push(front, &v) }

// PushBack adds v at the back. It returns false if the deque is full.
func (b *Bounded[T]) PushBack(v T) (ok bool) { return b.values().push(back, &v) }

// PopFront removes the front value. It returns false if the deque is empty.
func (b *Bounded[T]) PopFront() (v T, ok bool) {
	ok = b.values().pop(front, &v)
	return v, ok
}

// PopBack removes the back value. It returns false if the deque is empty.
func (b *Bounded[T]) PopBack() (v T, ok bool) {
	ok = b.values().pop(back, &v)
	return v, ok
}

// Front returns the front value. It returns false if the deque is empty.
func (b *Bounded[T]) Front() (v T, ok bool) {
	ok = b.values().peek(front, &v)
	return v, ok
}

// Back returns the back value. It returns false if the deque is empty.
func (b *Bounded[T]) Back() (v T, ok bool) {
	ok = b.values().peek(back, &v)
	return v, ok
}

func (b *Bounded[T]) values() *array[T] {
	if b == nil || b.array.ring == nil {
		panic("deque: a Bounded must come from NewBounded")
	}
	return &b.array
}

// A ring is a Bounded's blocks.
type ring[T any] struct {
	capacity int
	blocks   []lmcas.Pointer[block[T]] // each is set once
}

// next returns b's neighbour on side s.
func (r *ring[T]) next(b *block[T], s side) *block[T] {
	last := len(r.blocks) - 1
	switch {
	case s == back && b.number == last:
		return r.block(0)
	case s == back:
		return r.block(b.number + 1)
	case b.number == 0:
		return r.block(last)
	}
	return r.block(b.number - 1)
}

func (r *ring[T]) block(number int) *block[T] {
	if r.blocks[number].Load() == nil {
		b := newBlock[T](min(blockSlots, r.capacity-number*blockSlots))
		b.number = number
		r.blocks[number].CompareAndSwap(nil, b)
	}
	return r.blocks[number].Load()
}
