// Package scratch lends working memory for the length of one call.
//
// Under -race its pools keep nothing: handing an item from one goroutine to the
// next would have to order them, and hide their races. Nor do they under the test
// scheduler, where one schedule must not affect the next.
package scratch

import (
	_ "sync/atomic" // see package atom

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// Pooling reports whether pools keep anything.
func Pooling() bool { return !race.Enabled && !sched.Active() }

// A Pool keeps a few small items for each processor, for good. It is faster than
// sync.Pool, and lacks the mutex that that takes after each collection.
type Pool[T any] struct{ shelves proc.Table[shelf[T]] }

// An item stays on its shelf while it is lent, so giving it back takes one store,
// from any processor. Calls nest, and goroutines are preempted in the middle of
// one, hence the four.
type shelf[T any] struct {
	_     cpu.CacheLinePad
	items [4]*Item[T] // the latest first
	_     cpu.CacheLinePad
}

// An Item is a T on loan. One that never comes back is pushed off its shelf in time.
type Item[T any] struct {
	_     cpu.CacheLinePad
	lent  atom.Uint64 // set by the holder of the shelf's id, cleared by the borrower
	Value T
	_     cpu.CacheLinePad
}

// Get returns an item that was Put, or a new zero one.
func (p *Pool[T]) Get() *Item[T] {
	if !Pooling() {
		return new(Item[T])
	}
	id := proc.Enter()
	if s := p.shelves.At(id); s != nil {
		if item := s.items[0]; item != nil && item.lent.Load() == 0 {
			atom.StoreRelease(&item.lent, 1)
			id.Leave()
			return item
		}
	}
	id.Leave()
	return p.getAnother()
}

func (p *Pool[T]) getAnother() (item *Item[T]) {
	for {
		s, id := p.shelves.Enter()
		place := len(s.items) - 1
		for i, shelved := range s.items {
			if shelved != nil && shelved.lent.Load() == 0 {
				place, item = i, shelved
				break
			}
		}
		if item != nil {
			copy(s.items[1:], s.items[:place])
			s.items[0] = item
			atom.StoreRelease(&item.lent, 1)
			id.Leave()
			return item
		}
		id.Leave()
		item = new(Item[T])
	}
}

// Put gives the item back. It must hold no user's pointer that should die.
func (item *Item[T]) Put() {
	if Pooling() {
		atom.StoreRelease(&item.lent, 0) // after all of the borrower's accesses
	}
}
