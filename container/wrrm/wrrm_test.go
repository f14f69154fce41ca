package wrrm_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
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

func TestZeroMapPanics(t *testing.T) {
	testutil.Panics(t, "wrrm", "New", func() { new(wrrm.Map[int, int]).Len() })
}
