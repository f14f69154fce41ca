//go:build race

package races

import (
	"context"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/container/queue"
	"github.com/lmcas/lmcas/container/skiplist"
	"github.com/lmcas/lmcas/container/stack"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

// A signal is one way to tell another goroutine something, through new variables.
type signal func() (send func(), received func() bool)

func viaWords(send func(a, b *lmcas.Uint64), received func(a, b *lmcas.Uint64) bool) signal {
	return func() (func(), func() bool) {
		w := new([2]lmcas.Uint64)
		return func() { send(&w[0], &w[1]) }, func() bool { return received(&w[0], &w[1]) }
	}
}

func viaList[C any](build func() C, push func(C, int), pop func(C) (int, bool)) signal {
	return func() (func(), func() bool) {
		c := build()
		return func() { push(c, 1) }, func() bool { _, ok := pop(c); return ok }
	}
}

func setBoth(a, b *lmcas.Uint64)     { lmcas.CompareAndSwap(a.Change(0, 1), b.Change(0, 1)) }
func loaded(_, b *lmcas.Uint64) bool { return b.Load() == 1 }

var signals = map[string]signal{
	"Store":              viaWords(func(_, b *lmcas.Uint64) { b.Store(1) }, loaded),
	"CompareAndExchange": viaWords(func(_, b *lmcas.Uint64) { b.CompareAndExchange(0, 1) }, func(_, b *lmcas.Uint64) bool { return b.CompareAndExchange(2, 2) == 1 }),
	"CompareAndSwap":     viaWords(setBoth, loaded),
	"Expect":             viaWords(setBoth, func(a, b *lmcas.Uint64) bool { return lmcas.CompareAndSwap(a.Expect(1), b.Expect(1)) }),
	"a failure":          viaWords(setBoth, func(a, b *lmcas.Uint64) bool { return !lmcas.CompareAndSwap(a.Expect(0), b.Expect(0)) }),
	"Snapshot":           viaWords(setBoth, func(a, b *lmcas.Uint64) bool { return lmcas.Snapshot(nil, a, b)[0] == 1 }),
	"Update": viaWords(func(a, b *lmcas.Uint64) {
		lmcas.Update([]*lmcas.Uint64{a, b}, func(v []uint64) bool { v[1] = 1; return true })
	}, loaded),
	"Pointer": func() (func(), func() bool) {
		var p, q lmcas.Pointer[int]
		return func() { lmcas.CompareAndSwap(p.Change(nil, new(int)), q.Expect(nil)) },
			func() bool { return lmcas.SnapshotPointers(nil, &p, &q)[0] != nil }
	},
	"Uint64Pair": func() (func(), func() bool) {
		var p lmcas.Uint64Pair
		return func() { p.Store(1, 1) }, func() bool { v, _ := p.Load(); return v == 1 }
	},
	"Tagged": func() (func(), func() bool) {
		var p lmcas.Tagged[int]
		return func() { p.Store(nil) }, func() bool { _, tag := p.Load(); return tag == 1 }
	},
	"Cell": func() (func(), func() bool) {
		c := hp.NewCell(shared, nil, func(*int) {})
		return func() { c.Store(new(int)) }, func() (ok bool) { c.Read(func(p *int) { ok = p != nil }); return ok }
	},
	"stack": viaList(stack.New[int], (*stack.Stack[int]).Push, (*stack.Stack[int]).Pop),
	"queue": viaList(queue.New[int], (*queue.Queue[int]).Push, (*queue.Queue[int]).Pop),
	"Deque": viaList(deque.New[int], (*deque.Deque[int]).PushBack, (*deque.Deque[int]).PopFront),
	"Bounded": viaList(func() *deque.Bounded[int] { return deque.NewBounded[int](1) },
		func(b *deque.Bounded[int], v int) { b.PushBack(v) }, (*deque.Bounded[int]).Front),
	"wrrm": viaList(wrrm.New[int, int],
		func(m *wrrm.Map[int, int], v int) { m.Store(0, v) }, func(m *wrrm.Map[int, int]) (int, bool) { return m.Load(0) }),
	"hashmap": viaList(func() *hashmap.Map[int, int] { return new(hashmap.Map[int, int]) },
		func(m *hashmap.Map[int, int], v int) { m.Store(0, v) }, func(m *hashmap.Map[int, int]) (int, bool) { return m.LoadAndDelete(0) }),
	"ordered": viaList(ordered.New[int, int],
		func(m *ordered.Map[int, int], v int) { m.Store(0, v) }, func(m *ordered.Map[int, int]) (int, bool) { _, v, ok := m.PopMin(); return v, ok }),
	"skiplist": viaList(func() *skiplist.Map[int, int] { return new(skiplist.Map[int, int]) },
		func(m *skiplist.Map[int, int], v int) { m.Store(0, v) }, func(m *skiplist.Map[int, int]) (int, bool) { _, v, ok := m.PopMin(); return v, ok }),
	"collection": func() (func(), func() bool) {
		var m collection.Map[int, int]
		return func() { _ = mcas.Atomically(func(tx *mcas.Tx) error { m.Set(tx, 0, 1); return nil }) },
			func() (ok bool) {
				_ = mcas.Atomically(func(tx *mcas.Tx) error { ok = m.Delete(tx, 0); return nil })
				return ok
			}
	},
	"Bool and Float64": func() (func(), func() bool) {
		var b lmcas.Bool
		var f lmcas.Float64
		return func() { lmcas.CompareAndSwap(b.Change(false, true), f.Change(0, 1)) }, b.Load
	},
	"Var.Update":                 viaVar(add, (*mcas.Var[int]).Load),
	"a Var.Update that declines": viaVar(store, peek),
	"Var.Swap":                   viaVar(func(v *mcas.Var[int]) { v.Swap(1) }, func(v *mcas.Var[int]) int { return v.Swap(0) }),
	"View":                       viaVar(store, viewed),
	"a view's history":           viaVar(store, viewedInHistory),
	"mcas": func() (func(), func() bool) {
		var a, b mcas.Var[int]
		return func() { _ = mcas.Atomically(func(tx *mcas.Tx) error { a.Set(tx, b.Get(tx)+1); return nil }) },
			func() (ok bool) {
				_ = mcas.Atomically(func(tx *mcas.Tx) error { ok = a.Get(tx)+b.Get(tx) == 1; return nil })
				return ok
			}
	},
}

// Its threshold is never reached, so no goroutine runs another's callbacks.
var shared = hp.NewDomain(hp.WithThreshold(1<<30, 0), hp.WithMaxDelay(0))

func TestPublishedDataIsNotReported(t *testing.T) {
	for name, signal := range signals {
		t.Run(name, func(t *testing.T) {
			for range 200 {
				send, received := signal()
				var data int
				go func() { data = 1; send() }()
				for !received() {
					runtime.Gosched()
				}
				if data != 1 {
					t.Fatal("the data did not arrive")
				}
			}
		})
	}
}

// The gate closes only while nobody is busy, so whoever sees it closed may read
// the data, though they never touch the word that was written after it.
func TestEdgesPassThroughAnOperation(t *testing.T) {
	for range 300 {
		var busy, closed lmcas.Uint64
		var data int
		var wg sync.WaitGroup
		wg.Go(func() {
			for closed.Load() == 0 {
				if lmcas.CompareAndSwap(busy.Change(0, 1), closed.Expect(0)) {
					data++
					busy.Store(0)
				}
			}
		})
		wg.Go(func() {
			for !lmcas.CompareAndSwap(busy.Expect(0), closed.Change(0, 1)) {
			}
		})
		for closed.Load() == 0 {
			runtime.Gosched()
		}
		seen := data
		wg.Wait()
		if data != seen {
			t.Fatal("the data changed behind a closed gate")
		}
	}
}

// Helpers touch words that only the owner has been told of.
func TestHelpersAreNotReported(t *testing.T) {
	testutil.Procs(t, 8)
	var hot lmcas.Uint64
	var wins atomic.Uint64
	testutil.Parallel(8, func(int, *rand.Rand) {
		n := uint64(0)
		for range 300 {
			private := make([]lmcas.Uint64, 40)
			clear(private) // a plain write, before first use
			v := hot.Load()
			records := []lmcas.Record{hot.Change(v, v+1)}
			for i := range private {
				records = append(records, private[i].Change(0, 1))
			}
			if lmcas.CompareAndSwap(records...) {
				n++
			}
		}
		wins.Add(n)
	})
	if hot.Load() != wins.Load() {
		t.Errorf("%d successes counted to %d", wins.Load(), hot.Load())
	}
}

// unordering returns ways to use the library that must order no two goroutines.
func unordering() map[string]func() {
	var a, b lmcas.Uint64
	var pair lmcas.Uint64Pair
	var v mcas.Var[int]
	uses := map[string]func(){
		"one shared Expect":   func() { lmcas.CompareAndSwap(a.Expect(0)) },
		"two shared Expects":  func() { lmcas.CompareAndSwap(a.Expect(0), b.Expect(0)) },
		"a shared snapshot":   func() { lmcas.Snapshot(nil, &a, &b) },
		"a failing pair swap": func() { pair.CompareAndSwap(1, 1, 2, 2) },
		"the counts":          func() { lmcas.ReadStats(); mcas.ReadStats() },
		"a wait that ends": func() {
			ctx, cancel := context.WithCancel(context.Background())
			go cancel() // with one processor, once we sleep
			_ = mcas.AtomicallyContext(ctx, func(tx *mcas.Tx) error { v.Get(tx); return mcas.ErrRetry })
		},
	}
	maps.Copy(uses, unorderingViews())
	for name, signal := range signals { // each time on variables of their own
		uses[name] = func() {
			send, received := signal()
			send()
			received()
		}
	}
	return uses
}

// Two goroutines take turns on one processor, and so use the same group, slots and
// buffers. Neither writes a variable that the other reads, so their race is real.
func TestRealRaceIsStillReported(t *testing.T) {
	const variable = "LMCAS_RACE_THROUGH"
	if use := unordering()[os.Getenv(variable)]; use != nil {
		runtime.GOMAXPROCS(1)
		use()
		var data int
		var wg sync.WaitGroup
		for turn := range time.Duration(2) {
			wg.Go(func() {
				time.Sleep(turn * 20 * time.Millisecond) // which, unlike a signal, orders nothing
				use()
				racyIncrement(&data)
				use()
			})
		}
		wg.Wait()
		return
	}
	for name := range unordering() {
		t.Run(name, func(t *testing.T) {
			for range 4 { // every run must report it, and -race starts goroutines in a random order
				command := exec.Command(os.Args[0], "-test.run=^TestRealRaceIsStillReported$")
				command.Env = append(os.Environ(), variable+"="+name, "GORACE=atexit_sleep_ms=0")
				out, err := command.CombinedOutput()
				if err == nil || !strings.Contains(string(out), "racyIncrement") {
					t.Fatalf("the race went unreported (%v):\n%s", err, out)
				}
			}
		})
	}
}

//go:noinline
func racyIncrement(n *int) { *n++ }
