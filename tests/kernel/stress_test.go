//go:build linux && amd64 && !race && !lmcas_sched && !purego

package kernel

import (
	"flag"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/testutil"
)

var length = flag.Duration("stress", 150*time.Millisecond, "how long each round of stress lasts")

const (
	threads = 16

	// Many words make a long section, in which there is time to be stopped or overtaken.
	hotWords = 48
)

// A stress is hot words of both kinds, all of which count the same increments.
type stress struct {
	t        *testing.T
	integers []*lmcas.Int64
	pointers []*lmcas.Pointer[[2]int64] // the only references to a count and its negative
	added    [2]atomic.Int64
}

func newStress(t *testing.T) *stress {
	s, integers, pointers := &stress{t: t}, new([8 * hotWords]lmcas.Int64), new([8 * 3]lmcas.Pointer[[2]int64])
	for i := range hotWords {
		s.integers = append(s.integers, &integers[8*i])
	}
	for i := range 3 {
		s.pointers = append(s.pointers, &pointers[8*i])
		s.pointers[i].Store(new([2]int64))
	}
	return s
}

func (s *stress) step(random *rand.Rand) {
	switch random.IntN(8) {
	case 0:
		if v := lmcas.Snapshot(make([]int64, 0, 2), s.integers[0], s.integers[hotWords-1]); v[0] != v[1] {
			s.t.Errorf("a snapshot has %v", v)
		}
	case 1:
		s.integers[random.IntN(hotWords)].Add(0) // a single-word write, which must help too
	case 2, 3:
		old := lmcas.SnapshotPointers(make([]*[2]int64, 0, 3), s.pointers...)
		next := func(i int) lmcas.Record { return s.pointers[i].Change(old[i], &[2]int64{old[i][0] + 1, old[i][1] - 1}) }
		if *old[0] != *old[1] || *old[1] != *old[2] || old[0][0] != -old[0][1] {
			s.t.Errorf("the pointers lead to %v, %v and %v", *old[0], *old[1], *old[2])
		} else if lmcas.CompareAndSwap(next(0), next(1), next(2)) {
			s.added[1].Add(1)
		}
	default: // with no backoff, so that threads keep meeting
		records, v := make([]lmcas.Record, 0, hotWords), s.integers[0].Load()
		for _, w := range s.integers {
			records = append(records, w.Change(v, v+1))
		}
		if lmcas.CompareAndSwap(records...) {
			s.added[0].Add(1)
		}
	}
}

// calm makes enough private operations for the thread to be using sections afterwards.
func calm() {
	var words [3]lmcas.Int64
	for range 600 {
		lmcas.CompareAndSwap(words[0].Expect(0), words[2].Expect(0))
	}
}

// visit is a short stay of one thread.
func (s *stress) visit() {
	random := rand.New(rand.NewPCG(rand.Uint64(), 0))
	calm()
	for range 20 {
		s.step(random)
	}
}

// run keeps all the threads at it for a round, and until enough says so.
func (s *stress) run(enough func() bool) {
	start := time.Now()
	testutil.Parallel(threads, func(_ int, random *rand.Rand) {
		for !s.t.Failed() && (time.Since(start) < *length || !enough()) {
			calm()
			for range 200 {
				s.step(random)
			}
		}
	})
	s.check()
}

func (s *stress) check() {
	if got, want := lmcas.Snapshot(nil, s.integers...), s.added[0].Load(); slices.Min(got) != want || slices.Max(got) != want {
		s.t.Errorf("after %d increments the words hold %v", want, got)
	}
	for _, p := range s.pointers {
		if got, want := *p.Load(), s.added[1].Load(); got != [2]int64{want, -want} {
			s.t.Errorf("after %d increments a pointer leads to %v", want, got)
		}
	}
}

func anyTime() bool { return true }

// helped returns an enough for run: so many more operations have been helped.
func helped(n uint64) func() bool {
	before := lmcas.ReadStats().Helps
	return func() bool { return lmcas.ReadStats().Helps >= before+n }
}
