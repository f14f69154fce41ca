package hp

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

func requireEachOnce(t *testing.T, objects []object) {
	t.Helper()
	for i := range objects {
		if n := objects[i].reclaimed.Load(); n != 1 {
			t.Fatalf("object %d was reclaimed %d times", i, n)
		}
	}
}

func TestThousandsAreEachReclaimedOnce(t *testing.T) {
	d, other := manual(), manual()
	objects, holders := make([]object, 5000), make([]Holder[object], 5000)
	for i := range objects {
		holders[i] = Acquire[object](d)
		if i%2 == 1 {
			holders[i].Swap(new(Acquire[object](other))) // protects nothing in d
		}
		holders[i].Reset(&objects[i])
		Retire(d, &objects[i], reclaim)
	}
	if pending := d.Reclaim(); pending != len(objects)/2 {
		t.Errorf("%d are pending", pending)
	}
	for i := range holders {
		holders[i].Release()
	}
	d.Reclaim()
	if d.Stats().Pending != 0 || d.Stats().Retired != 5000 || d.Stats().Reclaimed != 5000 {
		t.Errorf("%+v", d.Stats())
	}
	requireEachOnce(t, objects)
}

func TestZeroAndDefaultDomainsWork(t *testing.T) {
	if first := Default(); first != Default() {
		t.Error("two default domains")
	}
	for _, d := range []*Domain{new(Domain), Default()} {
		objects := make([]object, 1)
		Retire(d, &objects[0], reclaim)
		if err := d.Close(t.Context()); err != nil {
			t.Fatal(err)
		}
		requireEachOnce(t, objects)
	}
}

func TestThresholdFollowsTheHazardPointers(t *testing.T) {
	testutil.OneProcessor(t)
	d := manual(WithThreshold(3, 2))
	for range 5 {
		Acquire[object](d)
	}
	for i := 1; i <= 13; i++ {
		Retire(d, new(object), reclaim)
		if d.Stats().Pending != i%13 || d.Stats().Threshold != 13 {
			t.Fatalf("after %d: %+v", i, d.Stats())
		}
	}
	if d = manual(WithThreshold(math.MaxInt, math.MaxInt), WithReserve(3)); d.Stats().Threshold != math.MaxInt32 {
		t.Errorf("the largest threshold is %d", d.Stats().Threshold)
	}
}

func TestStalledReaderHoldsBackOnlyItsObject(t *testing.T) {
	const writers = 4
	d, held := manual(), new(object)
	h := Acquire[object](d)
	h.Reset(held)
	Retire(d, held, reclaim)
	var pending atomic.Int64
	// The bound of docs/hazard-pointers.md, with each writer on a list and in a scan.
	bound := int64(3*max(writers, runtime.GOMAXPROCS(0))*d.Stats().Threshold + writers*d.Stats().Hazards)
	testutil.Parallel(writers, func(int, *rand.Rand) {
		for range testutil.Scale(100_000) {
			if n := pending.Add(1); n > bound {
				t.Errorf("%d are pending, where the bound is %d", n, bound)
				return
			}
			Retire(d, new(object), func(*object) { pending.Add(-1) })
		}
	})
	if d.Reclaim() != 1 || held.reclaimed.Load() != 0 {
		t.Errorf("%+v", d.Stats())
	}
}

func TestNothingIsLostAsProcessorsComeAndGo(t *testing.T) {
	testutil.OneProcessor(t)
	d, each := manual(), testutil.Scale(10_000)
	objects := make([]object, 16*each)
	testutil.Parallel(16, func(id int, _ *rand.Rand) {
		for i := range each {
			if id == 0 && i%(each/4) == 0 {
				runtime.GOMAXPROCS([]int{16, 3, 16, 1}[i/(each/4)])
			}
			h := Acquire[object](d)
			h.Reset(&objects[id*each+i])
			Retire(d, &objects[id*each+i], reclaim)
			h.Release()
		}
	})
	d.Reclaim()
	requireEachOnce(t, objects)
}

func TestScansHelpAnIdleProcessor(t *testing.T) {
	testutil.OneProcessor(t)
	d, stranded := manual(WithThreshold(4, 0)), make([]object, 1)
	Retire(d, &stranded[0], reclaim)
	// Make that list the list of a processor that has gone away.
	var b batch
	for _, l := range d.locals.All() {
		if l != nil {
			l.list.Detach(&b)
		}
	}
	d.addLocal(proc.Count - 1)
	d.locals.At(proc.Count - 1).list.PushBatch(&b)
	for range 4 * 3 {
		Retire(d, new(object), reclaim)
	}
	requireEachOnce(t, stranded)
}

func TestCallbacksRetireToAnyDepthOnAFlatStack(t *testing.T) {
	for name, options := range map[string][]Option{
		"every time": {WithThreshold(1, 0)},
		"in Reclaim": {},
		"background": {WithThreshold(1, 0), WithBackgroundCallbacks()},
	} {
		t.Run(name, func(t *testing.T) {
			d, left := manual(append(options, WithFullFences())...), testutil.Scale(20_000)
			done := make(chan struct{})
			var next func(*object)
			next = func(*object) {
				var frames [64]uintptr
				if runtime.Callers(0, frames[:]) == len(frames) {
					t.Error("the stack grows")
					left = 1
				}
				if left--; left == 0 {
					close(done)
				} else {
					Retire(d, new(object), next)
				}
			}
			Retire(d, new(object), next)
			if name == "in Reclaim" && d.Reclaim() != 0 {
				t.Fatal("Reclaim left part of the chain")
			}
			<-done
		})
	}
}

func TestBlockedCallbackStopsNobodyElse(t *testing.T) {
	d := manual(WithThreshold(1, 0))
	entered, resume := make(chan struct{}), make(chan struct{})
	go Retire(d, new(object), func(*object) { close(entered); <-resume })
	<-entered
	runtime.GC() // would hang if the callback were pinned
	objects := make([]object, 100)
	for i := range objects {
		Retire(d, &objects[i], reclaim)
	}
	requireEachOnce(t, objects)
	if pending := d.Reclaim(); pending != 1 {
		t.Errorf("%d are pending", pending)
	}
	close(resume)
	if err := d.Close(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestCallbacksOfOneDomainScanAnother(t *testing.T) {
	outer, inner := manual(WithThreshold(1, 0)), manual(WithThreshold(1, 0))
	entered, resume := make(chan struct{}), make(chan struct{})
	defer close(resume)
	go Retire(inner, new(object), func(*object) { close(entered); <-resume })
	<-entered
	objects := make([]object, 10)
	for i := range objects {
		Retire(outer, new(object), func(*object) { Retire(inner, &objects[i], reclaim) })
	}
	requireEachOnce(t, objects)
}

func TestPanickingCallbackLosesNothing(t *testing.T) {
	captureLog(t)
	retireAll := func(d *Domain, trouble func()) []object {
		objects := make([]object, 9)
		for i := range objects {
			Retire(d, &objects[i], func(o *object) {
				reclaim(o)
				if i == 4 {
					trouble()
				}
			})
		}
		return objects
	}
	boom := func() { panic("test: callback") }

	d := manual()
	objects := retireAll(d, boom)
	testutil.Panics(t, "test", "callback", func() { d.Reclaim() })
	d.Reclaim()
	requireEachOnce(t, objects)

	objects = retireAll(d, runtime.Goexit)
	testutil.Parallel(1, func(int, *rand.Rand) { d.Reclaim() })
	d.Reclaim()
	requireEachOnce(t, objects)

	testutil.OneProcessor(t)
	for _, d := range []*Domain{NewDomain(WithMaxDelay(time.Millisecond)), manual(WithBackgroundCallbacks(), WithThreshold(1, 0))} {
		objects = retireAll(d, boom)
		testutil.Eventually(t, "all are reclaimed", func() bool { return d.Stats().Pending == 0 && d.Stats().Panics == 1 })
		requireEachOnce(t, objects)
	}
}

func TestBackgroundCallbacksLeaveTheRetirerAlone(t *testing.T) {
	ran := make(chan struct{})
	Retire(manual(WithBackgroundCallbacks(), WithThreshold(1, 0)), new(object), func(*object) { ran <- struct{}{} })
	<-ran // a deadlock, had the callback run inside Retire
}

func TestRetireAllocatesNothingAndKeepsNothing(t *testing.T) {
	d, objects := manual(), make([]object, 1000)
	testutil.NoAllocs(t, "Retire", func() {
		for i := range objects {
			Retire(d, &objects[i], reclaim)
		}
		d.Reclaim()
	})
	testutil.Freed(t, "the domain", func(blob *testutil.Blob) {
		Retire(d, blob, func(*testutil.Blob) { blob[0]++ })
		d.Reclaim()
	})
	runtime.KeepAlive(d)
}

// Its nodes must come back from the processor that reclaims, or else be collected.
func TestHeapStaysSmallWhenAnotherGoroutineReclaims(t *testing.T) {
	d, free := manual(WithThreshold(8192, 0)), make(chan *object, 4096)
	for range cap(free) {
		free <- new(object)
	}
	giveBack := func(o *object) { free <- o }
	before := testutil.LiveBytes()
	stop := testutil.Meanwhile(t, func() { d.Reclaim(); runtime.Gosched() })
	for range testutil.Scale(3_000_000) {
		Retire(d, <-free, giveBack)
	}
	stop()
	var after runtime.MemStats
	runtime.ReadMemStats(&after)
	if most := uint64(4*before + 16<<20); after.HeapAlloc > most {
		t.Errorf("the heap has %d MiB, and its goal is %d", after.HeapAlloc>>20, after.NextGC>>20)
	}
}

func deep(frames int, f func()) {
	if frames == 0 {
		f()
	} else {
		deep(frames-1, f)
	}
}

// A Retire from far down a stack, beside a blocked Reclaim, is nobody's callback;
// one from some way down a callback is.
func TestRetireKnowsWhetherItIsInACallback(t *testing.T) {
	d, objects := manual(WithThreshold(3, 0)), make([]object, 4)
	testutil.OneProcessor(t)
	entered, resume, pending := make(chan struct{}), make(chan struct{}), make(chan int)
	Retire(d, new(object), func(*object) {
		close(entered)
		<-resume
		deep(1000, func() { Retire(d, &objects[3], reclaim) })
	})
	go func() { pending <- d.Reclaim() }()
	<-entered
	deep(10_000, func() {
		for i := range 3 {
			Retire(d, &objects[i], reclaim)
		}
	})
	requireEachOnce(t, objects[:2])
	close(resume)
	if <-pending != 1 || objects[2].reclaimed.Load() != 0 || objects[3].reclaimed.Load() != 1 {
		t.Error("Reclaim should have run what its callback retired, and only that")
	}
}

func TestCallbackMayRelyOnItsOwnThreshold(t *testing.T) {
	d, child := manual(WithThreshold(1, 0)), make([]object, 1)
	Retire(d, new(object), func(*object) {
		Retire(d, &child[0], reclaim)
		requireEachOnce(t, child)
	})
}

func TestBackgroundCallbackMayWaitForWhatItRetires(t *testing.T) {
	synctest.Test(t, func(*testing.T) { // which fails if the two are left blocked
		d, done := manual(WithThreshold(1, 0), WithBackgroundCallbacks()), make(chan struct{})
		Retire(d, new(object), func(*object) {
			child := make(chan struct{})
			Retire(d, new(object), func(*object) { close(child) })
			<-child
			close(done)
		})
		<-done
	})
}
