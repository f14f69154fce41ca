//go:build purego

package proc

import (
	"runtime"
	"sync"
	_ "sync/atomic" // see package atom
	"time"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// The twin of pin.go: an id is claimed by compare-and-swap.

const Pins = false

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

// Enter waits if every id is taken.
//
//go:norace
func Enter() ID {
	race.Disable()
	if useHints() {
		if c, ok := hints.Get().(*claim); ok && c.taken.CompareAndSwap(false, true) {
			return c.id
		}
	}
	for {
		for id := range ID(Count) {
			if c := &claims[id]; !c.taken.Load() && c.taken.CompareAndSwap(false, true) {
				c.id = id
				return id
			}
		}
		runtime.Gosched()
	}
}

func (id ID) Leave() {
	claims[id].taken.Store(false)
	if useHints() {
		hints.Put(&claims[id])
	}
	race.Enable()
}

var start = time.Now()

// Nanotime stands still in a synctest bubble, so no wait may rely on it alone.
func Nanotime() int64 { return int64(time.Since(start)) }
