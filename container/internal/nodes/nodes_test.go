package nodes

import (
	"testing"

	"github.com/lmcas/lmcas/internal/testutil"
)

func TestCacheKeepsUpWithTheThreshold(t *testing.T) {
	testutil.Procs(t, 1)
	p := NewPool[int]()
	for range 1000 { // as goroutines that were preempted inside would
		p.Acquire()
	}
	round := func() {
		for range 1000 {
			h := p.Acquire()
			n := p.Get(&h, 1)
			h.Release()
			p.Retire(n)
		}
	}
	for range 20 {
		round()
	}
	testutil.NoAllocs(t, "the pool", round)
}
