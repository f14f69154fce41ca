package workload

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/lmcas/lmcas"
)

const line = 64

// spaced returns n values, each on a cache line of its own if they are few
// enough to stay in the cache that way, and side by side otherwise.
type spaced[T any] struct {
	all    []T
	stride int
}

func space[T any](n, size int) spaced[T] {
	stride := line / size
	if n > 4096 {
		stride = 1
	}
	return spaced[T]{make([]T, n*stride), stride}
}

func (s spaced[T]) at(i int) *T { return &s.all[i*s.stride] }

func newWords(n int) spaced[lmcas.Uint64] { return space[lmcas.Uint64](n, 8) }

func adjacentWords() spaced[lmcas.Uint64] { return spaced[lmcas.Uint64]{make([]lmcas.Uint64, 8), 1} }

func sumWords(words spaced[lmcas.Uint64]) (sum uint64) {
	for i := range words.all {
		sum += words.all[i].Load()
	}
	return sum
}

// A lockedWord shares its cache line with its mutex.
type lockedWord struct {
	sync.Mutex
	value uint64
}

func newLockedWords(n int) spaced[lockedWord] { return space[lockedWord](n, 16) }

func sumLockedWords(words spaced[lockedWord]) (sum uint64) {
	for i := range words.all {
		sum += words.all[i].value
	}
	return sum
}

func sum(values []uint64) (sum uint64) {
	for _, v := range values {
		sum += v
	}
	return sum
}

// padded keeps a value off every other's cache lines.
type padded[T any] struct {
	_ [2 * line]byte
	v T
	_ [2 * line]byte
}

func alone[T any]() *T { return &new(padded[T]).v }

// A random is a linear congruential generator, which costs next to nothing.
type random uint64

func newRandom(id int) *random {
	r := alone[random]()
	*r = random(id+1) * 0x9E3779B97F4A7C15
	return r
}

// anyRandom is for a loop that has nowhere to keep its generator.
func anyRandom() random { return random(rand.Uint64()) }

// below returns an index under n. If skewed, it is n times the fourth power of a
// uniform fraction: half of all choices then fall on the first sixteenth.
func (r *random) below(n int, skewed bool) int {
	*r = *r*6364136223846793005 + 1442695040888963407
	u := uint64(*r >> 32)
	if skewed {
		u = u * u >> 32
		u = u * u >> 32
	}
	return int(u * uint64(n) >> 32)
}

// distinct fills indexes with different ones under n.
func (r *random) distinct(indexes []int, n int, skewed bool) {
	for i := range indexes {
		index := r.below(n, skewed)
		for slices.Contains(indexes[:i], index) {
			index = (index + 1) % n
		}
		indexes[i] = index
	}
}

// compute is work between a read and a write. It is never inlined and uses its
// result, so the compiler has to keep it.
//
//go:noinline
func compute(rounds int, x uint64) {
	for range rounds {
		x = x*x + 1
	}
	runtime.KeepAlive(x)
}

var roundsPerMillisecond = sync.OnceValue(func() int {
	const rounds = 1 << 18
	fastest := time.Hour
	for range 10 {
		start := time.Now()
		compute(rounds, 3)
		fastest = min(fastest, time.Since(start))
	}
	return int(rounds * time.Millisecond / max(fastest, 1))
})

func roundsFor(d time.Duration) int {
	return int(d * time.Duration(roundsPerMillisecond()) / time.Millisecond)
}

func crowd(goroutines int) string {
	if goroutines == 1 {
		return "1 goroutine"
	}
	return fmt.Sprint(goroutines, " goroutines")
}

// Grouped writes n with commas between its thousands.
func Grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Grouped(n/1000), n%1000)
}
