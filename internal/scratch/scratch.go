// Package scratch lends working memory for the length of one call.
package scratch

import (
	"sync"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// A Pool keeps a few items for each thread, for good. It is faster than
// sync.Pool, and lacks the mutex that that takes after each collection.
//
// Under -race it keeps nothing: handing an item from one goroutine to the next
// would have to order them, and hide their races. Nor does it under the test
// scheduler, where one schedule must not affect the next.
type Pool[T any] struct {
	shelves [proc.Count]*shelf[T] // by pointer, since the collector reads them all in every cycle
}

type shelf[T any] struct {
	_     cpu.CacheLinePad
	count int
	items [4]*T // calls nest, and goroutines are preempted in the middle of one
	_     cpu.CacheLinePad
}

// Get returns an item that was Put, or a new zero one.
func (p *Pool[T]) Get() (item *T) {
	if !race.Enabled && !sched.Active() {
		id := proc.Pin()
		if id >= proc.Pinnable {
			id = proc.Claim()
		}
		if s := p.shelves[id]; s != nil && s.count > 0 {
			s.count--
			item, s.items[s.count] = s.items[s.count], nil
		}
		if id < proc.Pinnable {
			proc.Unpin()
		} else {
			id.Unclaim()
		}
	}
	if item == nil {
		item = new(T)
	}
	return item
}

// Put offers an item for reuse. It must be small, and hold no user's pointer.
func (p *Pool[T]) Put(item *T) {
	if !race.Enabled && !sched.Active() {
		id := proc.Pin()
		if id >= proc.Pinnable {
			id = proc.Claim()
		}
		if p.shelves[id] == nil {
			p.shelves[id] = new(shelf[T])
		}
		if s := p.shelves[id]; s.count < len(s.items) {
			s.items[s.count] = item
			s.count++
		}
		if id < proc.Pinnable {
			proc.Unpin()
		} else {
			id.Unclaim()
		}
	}
}

// A LargePool is a Pool for items so large that the collector must be able to
// take them back. Like the allocation that it saves, it may take a lock.
type LargePool[T any] struct{ pool sync.Pool }

// Get returns an item that was Put, or a new zero one.
func (p *LargePool[T]) Get() *T {
	if item, ok := p.pool.Get().(*T); ok {
		return item
	}
	return new(T)
}

// Put offers an item for reuse. It must hold no user's pointer.
func (p *LargePool[T]) Put(item *T) {
	if !race.Enabled && !sched.Active() {
		p.pool.Put(item)
	}
}
