package harris

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lmcas/lmcas/internal/testutil"
)

func (t *Thread) load(index uint64) uint64 { return t.Load(t.At(index)) }

func TestAllOrNothing(t *testing.T) {
	thread := NewMemory(3).NewThread()
	if thread.CompareAndSwap([]Entry{{0, 0, 1}, {2, 5, 1}}) || !thread.CompareAndSwap([]Entry{{0, 0, 1<<62 - 1}, {2, 0, 7}}) {
		t.Error("want a failure and then a success")
	}
	if got := []uint64{thread.load(0), thread.load(1), thread.load(2)}; !slices.Equal(got, []uint64{1<<62 - 1, 0, 7}) {
		t.Errorf("the words hold %v", got)
	}
}

// The last word counts successes, and the others swap values that keep returning.
func TestContendedSwapsLoseNothing(t *testing.T) {
	const words, threads = 4, 8
	testutil.Procs(t, threads)
	m := NewMemory(words + 1)
	first := m.NewThread()
	first.CompareAndSwap([]Entry{{0, 0, 1}, {1, 0, 2}})
	var successes [threads]uint64
	testutil.Parallel(threads, func(id int, random *rand.Rand) {
		thread := m.NewThread()
		for range testutil.Scale(200_000) {
			i := random.Uint64N(words - 1)
			j := i + 1 + random.Uint64N(words-1-i)
			a, b, n := thread.load(i), thread.load(j), thread.load(words)
			entries := []Entry{{i, a, b}, {j, b, a}, {words, n, n + 1}}[:2+id%2]
			if thread.CompareAndSwap(entries) {
				successes[id] += uint64(id % 2)
			}
		}
	})
	var want uint64
	for _, n := range successes {
		want += n
	}
	got := []uint64{first.load(0), first.load(1), first.load(2), first.load(3)}
	slices.Sort(got)
	if !slices.Equal(got, []uint64{0, 0, 1, 2}) || first.load(words) != want {
		t.Errorf("the words hold %v, and count %d of %d successes", got, first.load(words), want)
	}
}
