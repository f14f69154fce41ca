package soak

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/container/queue"
	"github.com/lmcas/lmcas/container/stack"
	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/internal/escape"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

var length = flag.Duration("soak", 2*time.Second, "how long to soak")

// A load is some shared state. Its step changes that, and its check, which also
// runs among the steps, says if it is wrong.
type load struct {
	step  func(*rand.Rand)
	check func() error
}

func two(random *rand.Rand, n int) (i, j int) {
	i = random.IntN(n)
	return i, (i + 1 + random.IntN(n-1)) % n
}

// Integer words swap their values, half of which are escaped.
func integers() load {
	var words []*lmcas.Uint64
	var want []uint64
	memory := make([]lmcas.Uint64, 6)
	for i := range memory {
		words, want = append(words, &memory[i]), append(want, []uint64{uint64(i), escape.Colliding(uint32(i))}[i%2])
		words[i].Store(want[i])
	}
	slices.Sort(want)
	return load{
		func(random *rand.Rand) {
			i, j := two(random, len(words))
			lmcas.Update([]*lmcas.Uint64{words[i], words[j]}, func(v []uint64) bool { v[0], v[1] = v[1], v[0]; return true })
		},
		func() error {
			if got := slices.Sorted(slices.Values(lmcas.Snapshot(nil, words...))); !slices.Equal(got, want) {
				return fmt.Errorf("the words hold %x, not %x", got, want)
			}
			return nil
		},
	}
}

// Pointer words hold the only references to their payloads, and swap or renew them.
func pointers() load {
	type payload [4]int
	words := make([]*lmcas.Pointer[payload], 4)
	for i := range words {
		words[i] = new(lmcas.Pointer[payload])
		words[i].Store(&payload{i, i, i, 1 << i})
	}
	return load{
		func(random *rand.Rand) {
			i, j := two(random, len(words))
			a, b := words[i].Load(), words[j].Load()
			lmcas.CompareAndSwap(words[i].Change(a, b), words[j].Change(b, new(*a)))
		},
		func() error {
			seen := 0
			for _, p := range lmcas.SnapshotPointers(nil, words...) {
				seen |= p[3]
				if p[0] != p[1] || p[1] != p[2] || p[3] != 1<<uint(p[0]) {
					return fmt.Errorf("a payload holds %v", *p)
				}
			}
			if seen != 1<<len(words)-1 {
				return fmt.Errorf("the payloads are %b", seen)
			}
			return nil
		},
	}
}

// Tokens go round the containers. Each knows where it is meant to be.
func containers() (l load, count func() int) {
	type token struct{ place atomic.Int32 }
	s, q, d, b := stack.New[*token](), queue.New[*token](), deque.New[*token](), deque.NewBounded[*token](8)
	push := []func(*token){s.Push, q.Push, d.PushFront, func(t *token) { b.PushBack(t) }}
	pop := []func() (*token, bool){s.Pop, q.Pop, d.PopBack, b.PopFront}
	for range 8 {
		s.Push(new(token))
	}
	var misplaced atomic.Bool
	l.step = func(random *rand.Rand) {
		from, to := two(random, len(push))
		if t, ok := pop[from](); ok {
			if !t.place.CompareAndSwap(int32(from), int32(to)) {
				misplaced.Store(true)
			}
			push[to](t)
		} else {
			deque.Move(d, d)
		}
	}
	l.check = func() error {
		if misplaced.Load() {
			return fmt.Errorf("a token came out of a container that it was not in")
		}
		return nil
	}
	return l, func() (n int) {
		for _, pop := range pop {
			for _, ok := pop(); ok && n < 100; _, ok = pop() {
				n++
			}
		}
		return n
	}
}

func cell(domain *hp.Domain) load {
	c := hp.NewCell(domain, new(bool), func(closed *bool) { *closed = true })
	return load{
		func(*rand.Rand) { c.Store(new(bool)) },
		func() (err error) {
			c.Read(func(closed *bool) {
				runtime.Gosched()
				if *closed {
					err = fmt.Errorf("a resource was reclaimed under its reader")
				}
			})
			return err
		},
	}
}

func transactions() load {
	vars := make([]mcas.Var[int], 24)
	return load{
		func(random *rand.Rand) {
			i, j := two(random, len(vars))
			_ = mcas.Atomically(func(tx *mcas.Tx) error { // the check finds what an error would leave
				vars[i].Set(tx, vars[i].Get(tx)+1)
				vars[j].Set(tx, vars[j].Get(tx)-1)
				return nil
			})
		},
		func() error {
			return mcas.Atomically(func(tx *mcas.Tx) error {
				sum := 0
				for i := range vars {
					sum += vars[i].Get(tx)
				}
				if sum != 0 {
					return fmt.Errorf("the variables sum to %d", sum)
				}
				return nil
			})
		},
	}
}

// soak works on the loads in turn, and returns how many steps it has made.
func soak(t *testing.T, length time.Duration, loads ...load) int64 {
	testutil.Procs(t, 1)
	stopCollecting := testutil.Meanwhile(t, runtime.GC)
	stopResizing := testutil.Meanwhile(t, func() {
		runtime.GOMAXPROCS(1 + rand.N(16))
		time.Sleep(20 * time.Millisecond)
	})
	var steps atomic.Int64
	start := time.Now()
	testutil.Parallel(24, func(_ int, random *rand.Rand) {
		for time.Since(start) < length && !t.Failed() {
			// All goroutines work on one load at a time, so that they meet.
			l := loads[int(time.Since(start)/(50*time.Millisecond))%len(loads)]
			for range 32 {
				l.step(random)
			}
			if err := l.check(); err != nil {
				t.Error(err)
			}
			steps.Add(32)
			runtime.Gosched() // or the collector would wait a time slice for each of us
		}
	})
	stopCollecting()
	stopResizing()
	return steps.Load()
}

func TestSoak(t *testing.T) {
	domain := hp.NewDomain()
	tokens, countTokens := containers()
	loads := []load{integers(), pointers(), tokens, cell(domain), transactions(), hashed(), bothFaces(), skipList(), tree(), versions(), collections()}
	steps := soak(t, *length, loads...)

	if n := countTokens(); n != 8 {
		t.Errorf("%d tokens of 8 are left", n)
	}
	if err := domain.Close(t.Context()); err != nil {
		t.Error(err)
	}
	if !retiredGroups.Empty() {
		t.Error("some groups are still retired")
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	t.Logf("%d operations, %d collections, %d groups, %d KiB live, %+v", steps, memory.NumGC, groupCount.Load(), testutil.LiveBytes()>>10, lmcas.ReadStats())
}
