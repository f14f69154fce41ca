package container

import (
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/internal/wait"
)

type computingMap interface {
	anyMap[int, int]
	Compute(int, func(int, bool) (int, bool)) (int, bool)
}

// A rival overwrites the key during each run of the function, unless a claim holds it back.
func TestComputeThatWritesANeighbourGetsItsTurn(t *testing.T) {
	if sched.Enabled {
		t.Skip("claims last only a few steps in this build")
	}
	for name, m := range map[string]computingMap{"hashmap": new(hashmap.Map[int, int]), "ordered": ordered.New[int, int]()} {
		t.Run(name, func(t *testing.T) {
			testutil.Procs(t, 1) // so that the rival is in mid-call only when it stands back
			var started, ended atomic.Int64
			m.Store(0, 0)
			testutil.Meanwhile(t, func() {
				m.Store(0, int(started.Add(1)))
				ended.Add(1)
				runtime.Gosched()
			})
			letRivalTry := func() {
				n := started.Load()
				for looks := 0; ended.Load() <= n && looks < 200; runtime.Gosched() {
					if started.Load() > ended.Load() && !wait.Quiet() {
						looks++
					}
				}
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
		})
	}
}
