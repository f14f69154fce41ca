// Package scratch lends working memory for the length of one call.
package scratch

import (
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
	shelves [proc.Count]shelf[T]
}

type shelf[T any] struct {
	count int
	items [4]*T               // calls nest, and goroutines are preempted in the middle of one
	_     [2]cpu.CacheLinePad // processors fetch lines in pairs
}

// Get returns an item that was Put, or a new zero one.
func (p *Pool[T]) Get() (item *T) {
	if !race.Enabled && !sched.Active() {
		id := proc.Pin()
		if id >= proc.Pinnable {
			id = proc.Claim()
		}
		if s := &p.shelves[id]; s.count > 0 {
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
		if s := &p.shelves[id]; s.count < len(s.items) {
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
