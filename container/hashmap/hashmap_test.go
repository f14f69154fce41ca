package hashmap_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/testutil"
)

// Package container tests what all the maps promise, and tests/histories each method.
// Each type of Map takes a second or so to compile, so these tests share a few.

func filled(n int) *hashmap.Map[int, int] {
	m := new(hashmap.Map[int, int])
	for key := range n {
		m.Store(key, key)
	}
	return m
}

func TestLoopYieldsWhatStaysWhileTheMapShrinks(t *testing.T) {
	n := 10 * testutil.Scale(200)
	for stopAt := range 40 {
		m, yields := filled(n), map[int]int{}
		for key := range m.All() {
			yields[key]++
			if len(yields) == 1+stopAt*n/40 {
				for other := range n {
					if other%10 != 0 {
						m.Delete(other)
					}
				}
			}
		}
		for key := range n {
			if yields[key] > 1 || key%10 == 0 && yields[key] == 0 {
				t.Fatalf("key %d was yielded %d times", key, yields[key])
			}
		}
	}
}

func TestLoopIsNotGivenWhatItHasRemoved(t *testing.T) {
	for name, remove := range map[string]func(*hashmap.Map[int, int]){
		"Clear":  (*hashmap.Map[int, int]).Clear,
		"Delete": func(m *hashmap.Map[int, int]) { m.Delete(0); m.Delete(1); m.Delete(2) },
	} {
		m, yields := filled(3), 0
		for range m.All() {
			remove(m)
			yields++
		}
		if yields != 1 {
			t.Errorf("%s: %d keys were yielded", name, yields)
		}
	}
}

// These are the cases that the documentation of sync.Map implies.
func TestWhatSyncMapPromises(t *testing.T) {
	var m hashmap.Map[any, any]
	expect := func(what string, holds bool) {
		t.Helper()
		if !holds {
			t.Error(what)
		}
	}
	for range 2 { // before its first key, and after
		expect("CompareAndSwap does not take an absent key for nil", !m.CompareAndSwap("k", nil, 1))
		expect("nor does CompareAndDelete", !m.CompareAndDelete("k", nil))
		expect("an absent key is compared with nothing", !m.CompareAndSwap("k", []int{}, 1))
		v, loaded := m.LoadAndDelete("k")
		expect("LoadAndDelete of an absent key", v == nil && !loaded && m.Len() == 0)
		v, loaded = m.Swap("k", nil)
		expect("Swap of an absent key", v == nil && !loaded)
		v, loaded = m.LoadOrStore("k", 1)
		expect("nil is a value", v == nil && loaded)
		expect("which can be compared", m.CompareAndSwap("k", nil, []int{1}))
		expect("values of different types differ", !m.CompareAndDelete("k", 1))
		m.Store("k", math.NaN())
		expect("NaN equals nothing", !m.CompareAndSwap("k", math.NaN(), 1))
		m.Delete("k")
	}
}

func TestOneOfManyCallsWins(t *testing.T) {
	const goroutines = 4
	testutil.Procs(t, goroutines)
	n := testutil.Scale(5000)
	var m hashmap.Map[int, int]
	for name, call := range []func(key int) bool{
		func(key int) bool { _, loaded := m.LoadOrStore(key, 0); return !loaded },
		func(key int) bool { return m.CompareAndSwap(key, 0, 1) },
		func(key int) bool { old, _ := m.Swap(key, 2); return old == 1 },
		func(key int) bool { _, loaded := m.LoadAndDelete(key); return loaded },
	} {
		var wins atomic.Int64
		testutil.Parallel(goroutines, func(int, *rand.Rand) {
			for key := range n {
				if call(key) {
					wins.Add(1)
				}
			}
		})
		if wins.Load() != int64(n) {
			t.Errorf("call %d: %d wins on %d keys", name, wins.Load(), n)
		}
	}
}

func TestCompute(t *testing.T) {
	var m hashmap.Map[int, int]
	for _, c := range []struct {
		old, new     int
		loaded, keep bool
	}{{0, 7, false, false}, {0, 1, false, true}, {1, 2, true, true}, {2, 7, true, false}} {
		runs, want := 0, 0
		got, kept := m.Compute(0, func(old int, loaded bool) (int, bool) {
			runs++
			if old != c.old || loaded != c.loaded {
				t.Errorf("%+v: f is given %d, %v", c, old, loaded)
			}
			return c.new, c.keep
		})
		if c.keep {
			want = c.new
		}
		if now, present := m.Load(0); got != want || now != want || kept != c.keep || present != c.keep || runs != 1 {
			t.Errorf("%+v: it returns %d, %v after %d runs, and leaves %d, %v", c, got, kept, runs, now, present)
		}
	}
	m.Store(0, 1)
	testutil.Panics(t, "hashmap", "nil function", func() { m.Compute(0, nil) })
	testutil.Panics(t, "f", "fails", func() { m.Compute(0, func(int, bool) (int, bool) { panic("f: fails") }) })
	testutil.Panics(t, "hashmap", "nil Map", func() { (*hashmap.Map[int, int])(nil).Collection() })
	testutil.Panics(t, "hashmap", "nil Map", func() { (*hashmap.Map[int, int])(nil).Load(0) })
	testutil.Panics(t, "mcas", "nil Tx", func() { m.Collection().Get(nil, 0) })
	if old, _ := m.Swap(0, 2); old != 1 {
		t.Errorf("the panics leave %d", old)
	}
}

func TestComputeMayWriteOtherKeys(t *testing.T) {
	for key := range 2 { // one that is there, and one that is not
		m, runs := filled(1), 0
		m.Compute(key, func(int, bool) (int, bool) {
			if runs++; runs > 10 {
				t.Fatal("it keeps defeating itself")
			}
			m.Store(-1, 0)
			m.Delete(-1)
			return 5, true
		})
		if v, _ := m.Load(key); v != 5 {
			t.Errorf("key %d has %d", key, v)
		}
	}
}

func TestWritesAllocateNothing(t *testing.T) {
	if !cell.InPlace {
		t.Skip("in this build, each value has a box")
	}
	var m hashmap.Map[string, string]
	value := strconv.Itoa(1000)
	testutil.NoAllocs(t, "a write", func() {
		m.Store("k", value)
		m.Swap("k", "")
		m.CompareAndSwap("k", "", value)
		m.Compute("k", func(old string, _ bool) (string, bool) { return old, true })
		m.Delete("k")
	})
}

// holdAndDrop stores value under a hundred keys, and as a key, and then replaces or removes each.
func holdAndDrop[T comparable](m *hashmap.Map[T, T], key func(int) T, value T, spread bool) {
	var zero T
	m.Store(value, zero)
	for i := range 100 {
		m.Store(key(i), value)
		if spread {
			loseOn(m, key(i))
		}
	}
	for i := range 100 {
		m.Compute(key(i), func(T, bool) (T, bool) { return zero, i%2 == 0 })
	}
	m.Delete(value)
	m.Store(key(0), value)
	m.Delete(key(0))
}

func TestRemovedKeysAndValuesAreFreed(t *testing.T) {
	for _, spread := range []bool{false, true} {
		small, large := new(hashmap.Map[any, any]), new(hashmap.Map[kilobyte, kilobyte])
		testutil.Freed(t, "a map", func(blob *testutil.Blob) {
			holdAndDrop(large, func(i int) kilobyte { return kilobyte{rest: [127]int64{int64(i)}} }, kilobyte{blob: blob}, spread)
			holdAndDrop(small, func(i int) any { return i }, any(blob), spread)
		})
		runtime.KeepAlive([]any{small, large})
	}
}

func TestMemoryOfAKey(t *testing.T) {
	if !cell.InPlace || sched.Enabled {
		t.Skip("in this build, buckets are larger or hold less")
	}
	testutil.OneProcessor(t)
	// Each case is large enough to hide the library's own first allocations, of up to 50 KB.
	for _, c := range []struct{ maps, keys, most int }{{20_000, 1, 410}, {50, 1000, 55}, {1, 50_000, 55}} {
		all, before := make([]*hashmap.Map[int, int], c.maps), testutil.LiveBytes()
		for i := range all {
			all[i] = filled(c.keys)
		}
		each := int(testutil.LiveBytes()-before) / (c.maps * c.keys)
		t.Logf("%d keys: %d bytes each", c.keys, each)
		if each > c.most {
			t.Errorf("among %d keys, each takes %d bytes", c.keys, each)
		}
		runtime.KeepAlive(all)
	}
}

// A Clear takes back the variable that the key was given, so it must get another.
func TestComputeOutlastsWritesToItsBucketAfterAClear(t *testing.T) {
	const lastClear, most = 10, 100
	m, runs := filled(2), 0
	m.Compute(0, func(int, bool) (int, bool) {
		runs++
		switch {
		case runs == most:
			t.Fatal("it keeps losing to its own writes of another key")
		case runs <= lastClear:
			m.Clear()
			m.Store(0, runs)
		}
		m.Store(1, runs)
		return -1, true
	})
	if v, _ := m.Load(0); v != -1 {
		t.Errorf("the key holds %d", v)
	}
}
