package deque

import (
	"fmt"

	"github.com/lmcas/lmcas"
)

// A Bounded is a double-ended queue of fixed capacity: the ring of Agesen and
// others (DCAS-based concurrent deques, 2000). Each push or pop is one two-word
// compare-and-swap, of an end's index and a slot. A push allocates a box for its
// value, and a pop nothing. "Full" and "empty" are exact.
//
// A Bounded comes from [NewBounded], and must not be copied.
type Bounded[T any] struct {
	slots []lmcas.Pointer[T] // nil if vacant; the values are in one unbroken run

	// Each end's index is the boundary just before slots[index]. The run goes from
	// the front's boundary up to the back's; they meet when it is empty or full.
	ends [2]struct {
		_     pad
		index lmcas.Int64
	}
	_ pad
}

// NewBounded returns an empty deque with room for capacity values. It panics if
// capacity is below 1.
func NewBounded[T any](capacity int) *Bounded[T] {
	if capacity < 1 {
		panic(fmt.Sprintf("deque: capacity %d is below 1", capacity))
	}
	return &Bounded[T]{slots: make([]lmcas.Pointer[T], capacity)}
}

// PushFront adds v at the front. It returns false if the deque is full.
func (b *Bounded[T]) PushFront(v T) (ok bool) { return b.push(front, v) }

// PushBack adds v at the back. It returns false if the deque is full.
func (b *Bounded[T]) PushBack(v T) (ok bool) { return b.push(back, v) }

// PopFront removes the front value. It returns false if the deque is empty.
func (b *Bounded[T]) PopFront() (v T, ok bool) { return b.take(front, true) }

// PopBack removes the back value. It returns false if the deque is empty.
func (b *Bounded[T]) PopBack() (v T, ok bool) { return b.take(back, true) }

// Front returns the front value. It returns false if the deque is empty.
func (b *Bounded[T]) Front() (v T, ok bool) { return b.take(front, false) }

// Back returns the back value. It returns false if the deque is empty.
func (b *Bounded[T]) Back() (v T, ok bool) { return b.take(back, false) }

func (b *Bounded[T]) end(s side) *lmcas.Int64 {
	if b == nil || b.slots == nil {
		panic("deque: a Bounded must come from NewBounded")
	}
	return &b.ends[s].index
}

// cross returns the slot on side s of boundary i, and the boundary beyond it.
func (b *Bounded[T]) cross(i int64, s side) (slot *lmcas.Pointer[T], beyond int64) {
	n := int64(len(b.slots))
	if s == back {
		if i+1 == n {
			return &b.slots[i], 0
		}
		return &b.slots[i], i + 1
	}
	if i == 0 {
		i = n
	}
	return &b.slots[i-1], i - 1
}

func (b *Bounded[T]) push(s side, v T) bool {
	end := b.end(s)
	var box *T
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		i := end.Load()
		slot, beyond := b.cross(i, s)
		if held := slot.Load(); held != nil {
			// The run has come all the way round, but only if i is not stale. An
			// answer that changes nothing needs its commit too.
			if lmcas.CompareAndSwap(end.Expect(i), slot.Expect(held)) {
				return false
			}
			continue
		}
		if box == nil {
			box = new(v)
		}
		if lmcas.CompareAndSwap(end.Change(i, beyond), slot.Change(nil, box)) {
			return true
		}
	}
}

// take is a pop if remove is true, and a peek if not.
func (b *Bounded[T]) take(s side, remove bool) (v T, ok bool) {
	end := b.end(s)
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		i := end.Load()
		slot, beyond := b.cross(i, s.opposite())
		box := slot.Load()
		index, content := end.Expect(i), slot.Expect(box)
		if box != nil && remove {
			index, content = end.Change(i, beyond), slot.Change(box, nil)
		}
		if lmcas.CompareAndSwap(index, content) {
			if box == nil {
				return v, false
			}
			return *box, true
		}
	}
}
