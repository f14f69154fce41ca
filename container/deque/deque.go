package deque

// A Deque is an unbounded double-ended queue: a chain of blocks, which grows as an end
// leaves the last one, and shrinks as it comes back. It keeps no length, so its two ends
// do not conflict unless they are within a block, 32 values, of each other.
//
// The zero value is empty. A Deque must not be copied after first use.
type Deque[T any] struct {
	array array[T]
}

// New returns an empty deque.
func New[T any]() *Deque[T] { return new(Deque[T]) }

// PushFront adds v at the front.
func (d *Deque[T]) PushFront(v T) { d.values().push(front, &v) }

// PushBack adds v at the back.
func (d *Deque[T]) PushBack(v T) { d.values().push(back, &v) }

// PopFront removes the front value. It returns false if the deque is empty.
func (d *Deque[T]) PopFront() (v T, ok bool) {
	ok = d.values().pop(front, &v)
	return v, ok
}

// PopBack removes the back value. It returns false if the deque is empty.
func (d *Deque[T]) PopBack() (v T, ok bool) {
	ok = d.values().pop(back, &v)
	return v, ok
}

// Front returns the front value. It returns false if the deque is empty.
func (d *Deque[T]) Front() (v T, ok bool) {
	ok = d.values().peek(front, &v)
	return v, ok
}

// Back returns the back value. It returns false if the deque is empty.
func (d *Deque[T]) Back() (v T, ok bool) {
	ok = d.values().peek(back, &v)
	return v, ok
}

func (d *Deque[T]) values() *array[T] {
	if d == nil {
		panic("deque: nil Deque")
	}
	return &d.array
}
