package scratch

import (
	"math/bits"
	"slices"
	"sync"
)

// A LargePool is a Pool for items so large that the collector must be able to
// take them back. Like the allocation that it saves, it may take a lock.
//
// Sizes are kept apart. In one pool, a stream of small calls would keep taking a
// huge call's item and putting it back, and it would never be collected.
type LargePool[T any] struct{ bySize [bits.UintSize]sync.Pool }

// Room returns the size of an item for n elements: n rounded up to a power of two.
func Room(n int) int { return 1 << bits.Len(uint(n-1)) }

// Get returns an item that was Put with the same Room(n), or nil.
func (p *LargePool[T]) Get(n int) (item *T) {
	if Pooling() {
		item, _ = p.bySize[bits.Len(uint(n-1))].Get().(*T)
	}
	return item
}

// Put offers an item for reuse. It must hold no user's pointer.
func (p *LargePool[T]) Put(n int, item *T) {
	if Pooling() {
		p.bySize[bits.Len(uint(n-1))].Put(item)
	}
}

// piece is how many elements are cleared or copied at a time. The built-in
// functions cannot be preempted, and stopping the world would wait for them.
const piece = 1 << 12

// Clear is the built-in clear for a slice of any length.
func Clear[E any](s []E) {
	for part := range slices.Chunk(s, piece) {
		clearPiece(part)
	}
}

//go:noinline
func clearPiece[E any](s []E) { clear(s) }

// Copy is the built-in copy for a slice of any length. There is room in to.
func Copy[E any](to, from []E) {
	for part := range slices.Chunk(from, piece) {
		to = to[copyPiece(to, part):]
	}
}

//go:noinline
func copyPiece[E any](to, from []E) int { return copy(to, from) }
