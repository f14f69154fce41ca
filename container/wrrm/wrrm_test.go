package wrrm_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/internal/testutil"
)

func Example() {
	routes := wrrm.New[string, int]()
	routes.Store("home", 80)
	routes.Store("admin", 8080)
	routes.Delete("admin")
	port, ok := routes.Load("home")
	fmt.Println(port, ok, routes.Len())
	// Output: 80 true 1
}

func TestAllSeesOneVersion(t *testing.T) {
	m, want := wrrm.New[int, int](), map[int]int{}
	for i := range 20 {
		m.Store(i, i)
		want[i] = i
	}
	got := map[int]int{}
	for key, value := range m.All() {
		got[key] = value
		m.Delete((key + 1) % 20)
		m.Store(100+key, 0)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if n := len(maps.Collect(m.All())); n != 20 || m.Len() != 20 {
		t.Errorf("%d keys afterwards", n)
	}
}

func TestWritersLoseNothing(t *testing.T) {
	testutil.Procs(t, 4)
	m := wrrm.New[int, int]()
	testutil.Parallel(4, func(id int, _ *rand.Rand) {
		for i := range testutil.Scale(5000) {
			m.Store(id, i)
			if got, ok := m.Load(id); !ok || got != i {
				t.Errorf("stored %d, loaded %d, %v", i, got, ok)
				return
			}
		}
	})
}

func TestDeletedValueIsFreed(t *testing.T) {
	m := wrrm.New[any, *testutil.Blob]()
	testutil.Freed(t, "the map", func(blob *testutil.Blob) {
		m.Store("key", blob)
		m.Store("other", nil)
		// Neither a loop that ends early nor a panic may leave the version protected.
		for range m.All() {
			break
		}
		testutil.Panics(t, "runtime error", "unhashable", func() { m.Load([]int{}) })
		testutil.Panics(t, "runtime error", "unhashable", func() { m.Store([]int{}, nil) })
		m.Delete("key")
	})
	runtime.KeepAlive(m)
}

func TestLoadAllocatesNothing(t *testing.T) {
	m := wrrm.New[string, int]()
	m.Store("key", 1)
	testutil.NoAllocs(t, "Load", func() { m.Load("key") })
}

func TestUpdateWritesAllOrNothing(t *testing.T) {
	var m wrrm.Map[int, int]
	runs := 0
	m.Update(func(entries map[int]int) {
		if runs++; runs == 1 {
			m.Store(-1, 7) // as another writer might
		}
		for i := range 10_000 {
			entries[i] = entries[-1]
		}
	})
	testutil.Panics(t, "test", "edit", func() { m.Update(func(entries map[int]int) { clear(entries); panic("test: edit") }) })
	if v, _ := m.Load(9999); runs != 2 || v != 7 || m.Len() != 10_001 {
		t.Errorf("%d runs, %d keys, and the last holds %d", runs, m.Len(), v)
	}
	testutil.Panics(t, "wrrm", "nil function", func() { m.Update(nil) })
}

func TestWritesReuseOldVersions(t *testing.T) {
	var m wrrm.Map[int, int]
	for i := range 1000 {
		m.Store(i, i)
	}
	testutil.NoAllocs(t, "Store", func() { m.Store(1, 2) })

	// A burst of readers changes nothing about that.
	var inside, gone sync.WaitGroup
	leave := make(chan struct{})
	for range testutil.Scale(20_000) {
		inside.Add(1)
		gone.Go(func() {
			for range m.All() {
				inside.Done()
				<-leave
				break
			}
		})
	}
	inside.Wait()
	m.Store(1, 3)
	close(leave)
	gone.Wait()
	testutil.NoAllocs(t, "Store after a burst", func() { m.Store(1, 2) })
}

// There are more of them than hazard pointers.
func TestNestedLoopsEachSeeOneVersion(t *testing.T) {
	var m wrrm.Map[int, int]
	var nest func(depth int)
	nest = func(depth int) {
		m.Update(func(entries map[int]int) { entries[0], entries[1] = depth, depth })
		for key, value := range m.All() {
			if key == 0 && depth < 20 {
				nest(depth + 1)
				m.Store(1, -1)
			}
			if value != depth {
				t.Errorf("loop %d saw %d", depth, value)
			}
		}
	}
	nest(0)
}

func TestReadersNeverSeeAReusedVersion(t *testing.T) {
	testutil.Procs(t, 4)
	var m wrrm.Map[int, int]
	m.Store(0, 1)
	testutil.Meanwhile(t, func() { m.Store(1, 1) })
	testutil.Parallel(3, func(int, *rand.Rand) {
		for range testutil.Scale(1_000_000) {
			if v, _ := m.Load(0); v != 1 {
				t.Error("a key went missing")
				return
			}
		}
	})
}

func TestManySmallMapsStaySmall(t *testing.T) {
	for _, through := range []int{0, 200} {
		all, before := make([]*wrrm.Map[int, int], 300), testutil.LiveBytes()
		for i := range all {
			all[i] = new(wrrm.Map[int, int])
			all[i].Update(func(entries map[int]int) {
				for key := range through {
					entries[key] = 1
				}
			})
			all[i].Update(func(entries map[int]int) { clear(entries); entries[0] = 1 })
		}
		if each := (testutil.LiveBytes() - before) / int64(len(all)); each > 400 {
			t.Errorf("a map with one value takes %d bytes after %d have passed", each, through)
		}
		runtime.KeepAlive(all)
	}
}

// A write that finds a twin and one that clones must come to the same. The values are
// large, which a Go map keeps behind pointers that no two versions may share.
func TestTwinsAndClonesAgreeWithAGoMap(t *testing.T) {
	type large [40]int
	var m wrrm.Map[int, large]
	want, random := map[int]large{}, rand.New(rand.NewPCG(1, 2))
	change := func(i int) {
		switch key := random.IntN(50); random.IntN(20) {
		case 0:
			m.Update(func(entries map[int]large) { entries[key] = large{i} })
			want[key] = large{i}
		case 1, 2, 3, 4, 5, 6:
			m.Delete(key)
			delete(want, key)
		default:
			m.Store(key, large{i})
			want[key] = large{i}
		}
	}
	for i := range 1000 {
		if i%200 == 199 {
			m.Clear()
			clear(want)
		}
		change(i)
		if i%5 == 0 { // a reader keeps its version from being a twin
			before, seen := maps.Clone(want), map[int]large{}
			for key, value := range m.All() {
				if len(seen) == 0 {
					change(-i)
					change(-i)
				}
				seen[key] = value
			}
			if !maps.Equal(seen, before) {
				t.Fatalf("step %d: a loop sees a later write", i)
			}
		}
		if !maps.Equal(maps.Collect(m.All()), want) {
			t.Fatalf("step %d: it differs from a Go map", i)
		}
	}
}

func TestRoomThatAnUpdateUsedIsSoonGivenBack(t *testing.T) {
	testutil.OneProcessor(t)
	var m wrrm.Map[int, int]
	before := testutil.LiveBytes()
	m.Update(func(entries map[int]int) {
		for key := range 100_000 {
			entries[key] = key
		}
		maps.DeleteFunc(entries, func(key, _ int) bool { return key >= 5 })
	})
	for value := range 20 {
		m.Store(1, value)
	}
	if grown := testutil.LiveBytes() - before; grown > 100<<10 || m.Len() != 5 {
		t.Errorf("%d keys take %d bytes", m.Len(), grown)
	}
	runtime.KeepAlive(&m)
}
