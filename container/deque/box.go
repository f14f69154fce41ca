package deque

import "github.com/lmcas/lmcas"

// A box holds a value, which no word has room for. The value is plain memory. It is
// written by whoever has the box alone, and read by any holder.
type box[T any] struct {
	// holders is 0 if the box is free. A push takes the first hold and leaves it with the
	// slot, where the pop takes it over. A peek adds one, but only while a slot has the box.
	holders lmcas.Int64
	value   T
}

// newBox returns a box that has a copy of v, and that the caller holds.
func newBox[T any](v *T) *box[T] {
	b := &box[T]{value: *v}
	b.holders.Store(1)
	return b
}

// claim makes the caller the only holder of a box that is free.
func claim(holders *lmcas.Int64) bool { return holders.CompareAndSwap(0, 1) }

// release gives up the caller's hold. The last holder clears the box.
func (b *box[T]) release() {
	for {
		n := b.holders.Load()
		if n == 1 { // so no slot has the box, and no holder can be added
			b.value = *new(T)
		}
		if b.holders.CompareAndSwap(n, n-1) {
			return
		}
	}
}
