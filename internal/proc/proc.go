// Package proc gives a goroutine a small id that no other goroutine holds at
// the same time, with which to index per-thread state.
//
// Ordinarily the id is that of the processor (the runtime's P), to which the
// goroutine is pinned. It then cannot be preempted, and a panic, a nil
// dereference or any blocking is fatal. Under the purego tag, and on processors
// beyond Pinnable, the id is claimed by compare-and-swap instead.
package proc

import (
	"runtime"
	"sync"
	_ "sync/atomic" // see package atom

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// Count is the number of ids. With one more for a group's owner, they fill the
// ten bits that a mark has for its thread.
const Count = 1<<10 - 1

// An ID is below Count. Those below Pinnable are processors.
type ID int

// Enter returns an id that is the caller's until Leave. Calls do not nest.
// It waits only if every claimable id is taken.
func Enter() ID {
	id := Pin()
	if id >= Pinnable {
		id = Claim()
	}
	return id
}

// Leave gives up id.
func (id ID) Leave() {
	if id < Pinnable {
		Unpin()
	} else {
		id.Unclaim()
	}
}

// A claim guards one id. Whoever sets taken owns the id's state in every package.
type claim struct {
	taken atom.Bool
	id    ID
	_     cpu.CacheLinePad
}

var (
	claims [Count]claim

	// hints remembers the claim that each processor used last, so that
	// processors stay off each other's cache lines. It may forget; it owns nothing.
	hints sync.Pool
)

// useHints is false where a test needs the same id each time: a pool forgets
// differently in each replay, and under -race forgets at random.
func useHints() bool { return !race.Enabled && !sched.Active() }

// Claim finishes an Enter whose Pin returned Pinnable or more. It and Unclaim
// are exported for hot paths, which spell Enter and Leave out to save a call.
//
//go:norace
func Claim() ID {
	Unpin()
	if useHints() {
		if c, ok := hints.Get().(*claim); ok && c.taken.CompareAndSwap(false, true) {
			return c.id
		}
	}
	for {
		for id := ID(Pinnable); id < Count; id++ {
			if c := &claims[id]; !c.taken.Load() && c.taken.CompareAndSwap(false, true) {
				c.id = id
				return id
			}
		}
		runtime.Gosched()
	}
}

// Unclaim is Leave for an id of Pinnable or more.
func (id ID) Unclaim() {
	claims[id].taken.Store(false)
	if useHints() {
		hints.Put(&claims[id])
	}
}
