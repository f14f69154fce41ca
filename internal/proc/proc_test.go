package proc_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/testutil"
)

// If one of these fails on a new Go release, the library must not be used with it.

func grow(depth int) {
	room := [1 << 10]byte{}
	if depth > 0 {
		grow(depth - 1 + int(room[depth%len(room)]))
	}
}

// .ci/run repeats this with GODEBUG=clobberfree=1,gccheckmark=1.
func TestPackedIntegersSurviveTheCollector(t *testing.T) {
	integers := []uint64{0, 1, 4095, 1 << 32, 1<<32 - 1, math.MaxUint64, proc.Hide(new([64]byte))} // the last is soon a freed address
	testutil.Meanwhile(t, runtime.GC)
	heap := make([]proc.Values, len(integers))
	for range testutil.Scale(200) {
		testutil.Parallel(1, func(int, *rand.Rand) { // on a new stack, which has to grow
			for i, v := range integers {
				onStack := proc.Integers(^v, v)
				heap[i] = onStack // through the write barrier, if it is on
				grow(20 * i)
				runtime.Gosched()
				for _, values := range []proc.Values{onStack, heap[i]} {
					if old, new := values.Integers(); old != ^v || new != v {
						t.Errorf("%#x came back as %#x", v, new)
					}
				}
			}
		})
	}
}

func TestValuesKeepBothPointersAlive(t *testing.T) {
	var freed atomic.Int64
	track := func() *byte {
		p := &new([64]byte)[0]
		runtime.AddCleanup(p, func(int) { freed.Add(1) }, 0)
		return p
	}
	values := new(proc.Pointers(track(), track()))
	testutil.LiveBytes()
	if freed.Load() != 0 {
		t.Error("one was collected")
	}
	runtime.KeepAlive(values)
	testutil.Eventually(t, "both are collected", func() bool { runtime.GC(); return freed.Load() == 2 })
}

// A collector that moved objects would compact these, since nearly all around them die.
func TestRevealedPointersSurviveTheCollector(t *testing.T) {
	type object struct {
		id   int
		self *object
	}
	var kept []*object
	var hidden []uint64
	for id := range 100_000 {
		o := &object{id: id}
		o.self = o
		if id%100 == 0 {
			kept, hidden = append(kept, o), append(hidden, proc.Hide(o))
		}
	}
	testutil.LiveBytes()
	revealed := make([]*object, len(kept))
	for i, bits := range hidden {
		if revealed[i] = (*object)(proc.Reveal(bits)); revealed[i] != kept[i] {
			t.Fatal("an object has moved")
		}
	}
	clear(kept)
	testutil.LiveBytes()
	for range 100_000 {
		proc.Escape(&object{id: -1}) // over whatever has been freed
	}
	for i, o := range revealed {
		if o.id != 100*i || o.self != o {
			t.Fatal("a revealed pointer did not keep its object")
		}
	}
}

func TestOnlyOneGoroutineHoldsAnID(t *testing.T) {
	testutil.Procs(t, 8)
	var holders proc.Table[atomic.Int64]
	var shared atomic.Bool
	testutil.Parallel(32, func(int, *rand.Rand) {
		for range testutil.Scale(50_000) {
			count, id := holders.Enter()
			if count.Add(1) != 1 {
				shared.Store(true)
			}
			count.Add(-1)
			id.Leave()
		}
	})
	if shared.Load() {
		t.Error("two held one at once")
	}
}

// Tests that count what one processor keeps rest on this.
func TestOneProcessorHasOneID(t *testing.T) {
	testutil.OneProcessor(t)
	testutil.Parallel(4, func(int, *rand.Rand) {
		id := proc.Enter()
		if !proc.Pins {
			runtime.Gosched() // as if preempted
		}
		id.Leave()
		if id != 0 {
			t.Errorf("it has id %d too", id)
		}
	})
}

func TestScopeKnowsItsGoroutine(t *testing.T) {
	var outer, inner, unused proc.Scope
	expect := func(where string, wantOuter, wantInner bool) {
		if outer.Inside() != wantOuter || inner.Inside() != wantInner || unused.Inside() {
			t.Errorf("wrong %s", where)
		}
	}
	outer.Run(func() {
		grow(100)
		inner.Run(func() {
			expect("inside both", true, true)
			testutil.Parallel(1, func(int, *rand.Rand) { expect("on another goroutine", false, false) })
		})
		testutil.Panics(t, "test", "scope", func() { inner.Run(func() { panic("test: scope") }) })
		expect("inside one", true, false)
	})
	expect("afterwards", false, false)
}

func TestBubblesAreKnownAndTheClockIgnoresThem(t *testing.T) {
	before := proc.Nanotime()
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Hour)
		if elapsed := time.Duration(proc.Nanotime() - before); !proc.InBubble() || proc.Pins && (elapsed < 0 || elapsed >= time.Hour) {
			t.Errorf("in a bubble: %v, after %v", proc.InBubble(), elapsed)
		}
	})
	if proc.InBubble() {
		t.Error("outside counts as a bubble")
	}
}

//go:noinline
func revealsNil(bits uint64) (revealed, nowhere bool) {
	return proc.Reveal(bits) == nil, proc.Nowhere(bits) == nil
}

func TestHiddenNilIsNilAgain(t *testing.T) {
	if revealed, nowhere := revealsNil(0); !revealed || !nowhere {
		t.Errorf("Reveal gives nil: %v; Nowhere: %v", revealed, nowhere)
	}
}
