package container

import (
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/container/skiplist"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/testutil"
)

// What all the maps promise is tested here, once. tests/histories has each method.

type anyMap[K comparable, V any] interface {
	Load(K) (V, bool)
	Store(K, V)
	LoadOrStore(K, V) (V, bool)
	LoadAndDelete(K) (V, bool)
	Delete(K)
	All() iter.Seq2[K, V]
}

type hashedMap[K comparable, V any] interface {
	anyMap[K, V]
	CompareAndSwap(key K, old, new V) bool
	CompareAndDelete(K, V) bool
	Len() int
	Clear()
}

func hashedMaps[K comparable, V any]() map[string]hashedMap[K, V] {
	return map[string]hashedMap[K, V]{"wrrm": wrrm.New[K, V](), "hashmap": new(hashmap.Map[K, V])}
}

func largeMaps[V any]() map[string]anyMap[int, V] {
	return map[string]anyMap[int, V]{"hashmap": new(hashmap.Map[int, V]), "skiplist": new(skiplist.Map[int, V]), "ordered": ordered.New[int, V]()}
}

func TestKeysBehaveAsInAGoMap(t *testing.T) {
	for name, m := range hashedMaps[any, int]() {
		nan := math.NaN()
		for range 2 { // when it is empty, and when it is not
			for _, use := range []func(){
				func() { m.Load([]int{}) }, func() { m.Store([]int{}, 1) }, func() { m.Delete([1]any{func() {}}) },
			} {
				func() {
					defer func() {
						if cause, ok := recover().(runtime.Error); !ok || !strings.Contains(cause.Error(), "unhashable") {
							t.Errorf("%s: panic %v", name, cause)
						}
					}()
					use()
				}()
			}
			m.Store(nan, 1)
		}
		m.Store(0.0, 1)
		m.Store(math.Copysign(0, -1), 2)
		m.Store(nil, 3)
		m.Store(0, 4)
		m.Delete(nan)
		sum := 0
		for _, v := range m.All() {
			sum += v
		}
		if _, found := m.Load(nan); found || m.Len() != 5 || sum != 11 {
			t.Errorf("%s: %v", name, maps.Collect(m.All()))
		}
		m.Clear()
		if m.Len() != 0 {
			t.Errorf("%s: Clear leaves %d", name, m.Len())
		}
	}
}

func TestMapMisusePanics(t *testing.T) {
	for name, m := range hashedMaps[int, []int]() {
		m.Store(0, nil)
		testutil.Panics(t, name, "comparable", func() { m.CompareAndSwap(0, nil, []int{1}) })
		testutil.Panics(t, name, "comparable", func() { m.CompareAndDelete(0, nil) })
		if v, ok := m.LoadAndDelete(0); v != nil || !ok {
			t.Errorf("%s: afterwards it holds %v, %v", name, v, ok)
		}
	}
	testutil.Panics(t, "wrrm", "nil", func() { (*wrrm.Map[int, int])(nil).Len() })
	testutil.Panics(t, "hashmap", "nil", func() { (*hashmap.Map[int, int])(nil).Store(0, 0) })
	testutil.Panics(t, "skiplist", "nil", func() { (*skiplist.Map[int, int])(nil).Load(0) })
}

func TestRemovedValueIsFreedAtOnce(t *testing.T) {
	for name, m := range largeMaps[*testutil.Blob]() {
		testutil.Freed(t, name, func(blob *testutil.Blob) {
			for key := range 100 {
				m.Store(key, blob)
			}
			for key := range m.All() {
				m.Store(key, nil)
				if key%2 == 0 {
					m.Store(key, blob)
					m.Delete(key)
				}
			}
		})
		runtime.KeepAlive(m)
	}
	testutil.Freed(t, "a dropped hashmap", func(blob *testutil.Blob) {
		m := new(hashmap.Map[int, *testutil.Blob])
		for key := range 100 {
			m.Store(key, blob)
		}
		for key := range 50 {
			m.Delete(key)
		}
	})
}

// Each goroutine owns some keys, and so knows what they hold, while the map grows.
func TestWritersOfDifferentKeysLoseNothing(t *testing.T) {
	const goroutines = 6
	testutil.Procs(t, goroutines)
	for name, m := range largeMaps[int]() {
		models := make([]map[int]int, goroutines)
		testutil.Parallel(goroutines, func(id int, random *rand.Rand) {
			model := map[int]int{}
			for i := range testutil.Scale(100_000) {
				key := id + goroutines*random.IntN(1+i/16)
				want, present := model[key]
				got, ok := m.Load(key)
				if i%3 == 0 {
					got, ok = m.LoadAndDelete(key)
					delete(model, key)
				} else {
					m.Store(key, i)
					model[key] = i
				}
				if got != want || ok != present {
					t.Errorf("%s: key %d held %d, %v; want %d, %v", name, key, got, ok, want, present)
					return
				}
			}
			models[id] = model
		})
		want := map[int]int{}
		for _, model := range models {
			maps.Copy(want, model)
		}
		if !maps.Equal(want, maps.Collect(m.All())) {
			t.Errorf("%s: the contents differ at the end", name)
		}
	}
}

func TestLoopMayWriteToItsMap(t *testing.T) {
	for name, m := range largeMaps[int]() {
		const n = 1000
		for key := range n {
			m.Store(2*key, 0)
		}
		yields, added := map[int]int{}, 0
		for key := range m.All() {
			yields[key]++
			m.Delete(key)
			m.Store(key, 1)
			for i := 0; i < 3 && added < 5*n; i++ { // so that it grows
				m.Store(2*added+1, 0)
				added++
			}
		}
		for key := range 10 * n {
			if yields[key] > 1 || key%2 == 0 && key < 2*n && yields[key] == 0 {
				t.Fatalf("%s yielded key %d %d times", name, key, yields[key])
			}
		}
	}
}

func TestLookupsAllocateNothing(t *testing.T) {
	if !proc.Pins {
		t.Skip("under purego, hash/maphash allocates")
	}
	for name, m := range largeMaps[int]() {
		m.Store(1000, 1)
		testutil.NoAllocs(t, name, func() { m.Load(1000); m.Load(2000); m.LoadOrStore(1000, 5); m.Delete(2000) })
	}
}

func TestMapsTakeMemoryInProportion(t *testing.T) {
	testutil.OneProcessor(t)
	for name := range largeMaps[int]() {
		testutil.InProportion(t, name, func(n int) any {
			m := largeMaps[int]()[name]
			for key := range n {
				m.Store(key, key)
			}
			return m
		})
	}
}

func TestHashMapGrowsOnceAmongManyWriters(t *testing.T) {
	allocated := func(writers int) uint64 {
		var before, after runtime.MemStats
		m, each := new(hashmap.Map[int, int]), testutil.Scale(500_000)/writers
		runtime.ReadMemStats(&before)
		testutil.Parallel(writers, func(id int, _ *rand.Rand) {
			for i := range each {
				m.Store(id*each+i, i)
			}
		})
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	if !proc.Pins || race.Enabled {
		t.Skip("in this build, each write may allocate much more")
	}
	if one, many := allocated(1), allocated(100); many > 2*one {
		t.Errorf("one writer allocates %d KiB, and a hundred %d", one>>10, many>>10)
	}
}
