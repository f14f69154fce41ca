package atom_test

import (
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/lmcas/lmcas/internal/testutil"
)

// This is Go's memory model, on which every hazard pointer rests. It tests the machine: where it
// fails, as under qemu-aarch64 on several amd64 cores, the library's other tests show nothing.
func TestNoLoadPassesAStore(t *testing.T) {
	const rounds = 500_000
	testutil.Procs(t, 2)
	var counters [2]struct {
		atomic.Int32
		_ [128]byte
	}
	saw := [2][]int32{make([]int32, rounds+1), make([]int32, rounds+1)}
	testutil.Parallel(2, func(self int, _ *rand.Rand) {
		for round := int32(1); round <= rounds; round++ {
			counters[self].Store(round)
			saw[self][round] = counters[1-self].Load()
		}
	})
	for round := int32(1); round <= rounds; round++ {
		missed := saw[0][round] + 1
		if missed <= rounds && saw[1][missed] < round {
			t.Fatalf("after storing %d and %d, neither goroutine saw the other's store", round, missed)
		}
	}
}
