package collection

import (
	"fmt"
	"iter"

	"github.com/lmcas/lmcas/mcas"
)

// A Bounded is a [Queue] with a capacity, which comes from [NewBounded]. Its two ends
// seldom conflict unless it is nearly empty or nearly full.
type Bounded[T any] struct {
	queue    Queue[T]
	capacity int

	// room is some of the free places: those that were free when a push last counted. It
	// counts again on taking the last, so room is 0 only if there are none. That is the
	// one variable on which Put sleeps.
	room mcas.Var[int]
	_    [64]byte

	// full says the same, and changes seldom, so the other end can read it.
	full mcas.Var[bool]
}

// NewBounded returns an empty queue with room for capacity values. It panics if
// capacity is below 1.
func NewBounded[T any](capacity int) *Bounded[T] {
	if capacity < 1 {
		panic(fmt.Sprintf("collection: capacity %d is below 1", capacity))
	}
	b := &Bounded[T]{capacity: capacity}
	b.room.Store(capacity)
	return b
}

func (b *Bounded[T]) check() {
	if b == nil || b.capacity == 0 {
		panic("collection: a Bounded must come from NewBounded")
	}
}

func (b *Bounded[T]) values() *Queue[T] {
	b.check()
	return &b.queue
}

// Put adds v at the back, or returns [mcas.ErrRetry] if the queue is full. Of the
// transactions that then sleep, a free place wakes the one that has slept longest.
//
// A body's own Puts count, and nobody can take those before it commits. So one that puts
// more than the capacity, such as two values in a Bounded of 1, sleeps for ever, or until
// its context ends. Give each Put a transaction of its own.
func (b *Bounded[T]) Put(tx *mcas.Tx, v T) error {
	b.check()
	room, err := b.room.Await(tx, isPositive)
	if err == nil {
		b.add(tx, v, room)
	}
	return err
}

func isPositive(room int) bool { return room > 0 }

// Push adds v at the back. It returns false if the queue is full.
func (b *Bounded[T]) Push(tx *mcas.Tx, v T) bool {
	b.check()
	room := b.room.Get(tx)
	if room == 0 {
		return false
	}
	b.add(tx, v, room)
	return true
}

// add puts v in one of the places that room counts.
func (b *Bounded[T]) add(tx *mcas.Tx, v T, room int) {
	b.queue.Push(tx, v)
	room--
	if room == 0 {
		room = b.capacity - b.queue.Len(tx)
	}
	b.room.Set(tx, room)
	if room == 0 {
		b.full.Set(tx, true)
	}
}

// Cap returns the capacity, which never changes.
func (b *Bounded[T]) Cap() int {
	b.check()
	return b.capacity
}

// freed follows the removal of a value.
func (b *Bounded[T]) freed(tx *mcas.Tx) {
	if b.full.Get(tx) {
		b.full.Set(tx, false)
		b.room.Set(tx, 1)
	}
}

// Pop is [Queue.Pop].
func (b *Bounded[T]) Pop(tx *mcas.Tx) (v T, ok bool) {
	if v, ok = b.values().Pop(tx); ok {
		b.freed(tx)
	}
	return v, ok
}

// Take is [Queue.Take].
func (b *Bounded[T]) Take(tx *mcas.Tx) (v T, err error) {
	if v, err = b.values().Take(tx); err == nil {
		b.freed(tx)
	}
	return v, err
}

// Clear is [Queue.Clear].
func (b *Bounded[T]) Clear(tx *mcas.Tx) {
	b.values().Clear(tx)
	b.freed(tx)
}

// Peek is [Queue.Peek].
func (b *Bounded[T]) Peek(tx *mcas.Tx) (v T, ok bool) { return b.values().Peek(tx) }

// Len is [Queue.Len].
func (b *Bounded[T]) Len(tx *mcas.Tx) int { return b.values().Len(tx) }

// All is [Queue.All].
func (b *Bounded[T]) All(tx *mcas.Tx) iter.Seq[T] { return b.values().All(tx) }
