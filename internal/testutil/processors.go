package testutil

import (
	"runtime"
	"testing"
	"time"

	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// Procs sets GOMAXPROCS for the rest of the test. Above the number of cores, the
// operating system stops threads in mid-operation, so that others must help.
func Procs(t testing.TB, n int) {
	old := runtime.GOMAXPROCS(n)
	t.Cleanup(func() { runtime.GOMAXPROCS(old) })
}

// OneProcessor runs the rest of the test on one processor, whose id is 0 in every build. A close
// bound on memory needs that, since the library keeps buffers for each processor that it meets.
func OneProcessor(t testing.TB) {
	Procs(t, 1)
	t.Cleanup(holdOtherIDs())
}

// YieldToRival is for a body on one processor. It returns once a rival has finished, or has been
// held back for a while. That is many yields, but never long beside a claim's 10 ms, after which
// a body may starve: under an emulator, the yields alone can take that.
func YieldToRival(finished, heldBack func() bool) {
	const mostYields, longest = 200, time.Millisecond
	var since time.Time
	for yields := 0; !finished() && yields < mostYields; runtime.Gosched() {
		if !heldBack() {
			continue
		}
		if yields == 0 {
			since = time.Now()
		} else if time.Since(since) > longest {
			return
		}
		yields++
	}
}

var otherIDsHeld bool

// holdOtherIDs leaves only id 0 free under purego. There, even one processor changes its id
// whenever a goroutine is preempted while it holds one, or an earlier test has left a hint.
func holdOtherIDs() (release func()) {
	if proc.Pins || otherIDsHeld {
		return func() {}
	}
	otherIDsHeld = true
	for range proc.Count {
		proc.Enter()
		race.Enable() // which Enter has disabled
	}
	leave(0)
	return func() {
		for id := proc.ID(1); id < proc.Count; id++ {
			leave(id)
		}
		otherIDsHeld = false
		// Two collections drop the hints, which would lead later tests to the highest ids.
		runtime.GC()
		runtime.GC()
	}
}

func leave(id proc.ID) {
	race.Disable() // which Leave enables
	id.Leave()
}
