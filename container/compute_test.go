package container

import (
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/internal/wait"
	"github.com/lmcas/lmcas/mcas"
)

type computingMap interface {
	anyMap[int, int]
	Compute(int, func(int, bool) (int, bool)) (int, bool)
}

// A rival writes the key during each run of the function, unless a claim holds it back.
func TestComputeThatWritesANeighbourGetsItsTurn(t *testing.T) {
	if sched.Enabled {
		t.Skip("claims last only a few steps in this build")
	}
	for name, m := range map[string]computingMap{"hashmap": new(hashmap.Map[int, int]), "ordered": ordered.New[int, int]()} {
		t.Run(name, func(t *testing.T) { computeBeside(t, m, func(value int) { m.Store(0, value) }) })
	}
	t.Run("unspread", func(t *testing.T) { // a key that is removed loses its own variable
		m := new(hashmap.Map[int, int])
		computeBeside(t, m, func(value int) {
			m.Delete(0)
			m.Store(0, value)
		})
	})
}

func computeBeside(t *testing.T, m computingMap, rival func(value int)) {
	testutil.OneProcessor(t) // so that the rival is in mid-call only when it stands back
	var started, ended atomic.Int64
	m.Store(0, 0)
	testutil.Meanwhile(t, func() {
		rival(int(started.Add(1)))
		ended.Add(1)
		runtime.Gosched()
	})
	letRivalTry := func() {
		n := started.Load()
		finished := func() bool { return ended.Load() > n }
		heldBack := func() bool { return started.Load() > ended.Load() && !wait.Quiet() }
		testutil.YieldToRival(finished, heldBack)
	}
	for range 10 {
		runs := 0
		m.Compute(0, func(int, bool) (int, bool) {
			if runs++; runs > 200 {
				t.Fatal("it starves")
			}
			m.Store(1, 0)
			m.Delete(1)
			letRivalTry()
			return -1, true
		})
	}
}

// The Compute loses until it has both a view and a claim. All that it shares with the body
// around it is the root, which nobody writes.
func TestComputeThatKeepsLosingDefeatsNoBodyAroundIt(t *testing.T) {
	const far, losses = 100, 12
	m := ordered.New[int, int]()
	for key := range far + 1 {
		m.Store(key, 0)
	}
	err := mcas.Atomically(func(tx *mcas.Tx) error {
		if tx.Attempt() > 1 {
			t.Fatal("a nested call on another leaf has defeated the body")
		}
		m.Collection().Set(tx, far, 1)
		runs := 0
		m.Compute(0, func(int, bool) (int, bool) {
			runs++
			m.Store(1, runs)
			if runs <= losses {
				testutil.Parallel(1, func(int, *rand.Rand) { m.Store(0, runs) })
			}
			return -1, true
		})
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}
