package hashmap_test

import (
	"maps"
	"math"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

// checkType takes n keys in and out through both faces.
func checkType[K, V comparable](t *testing.T, n int, key func(int) K, value func(int) V) {
	t.Helper()
	var m hashmap.Map[K, V]
	c, want := m.Collection(), map[K]V{}
	for round := range 3 {
		for i := range n {
			k, v := key(i), value(i+round)
			want[k] = v
			if (i+round)%2 == 0 {
				m.Store(k, v)
			} else {
				atomically(func(tx *mcas.Tx) { c.Set(tx, k, v) })
			}
		}
		loseOn(&m, key(0))
		for i := n / 4; i < n && round == 1; i++ {
			m.Delete(key(i))
			delete(want, key(i))
		}
		for i := range n {
			v, present := want[key(i)]
			if got, ok := m.Load(key(i)); got != v || ok != present {
				t.Fatalf("%T: key %d is wrong in round %d", want, i, round)
			}
		}
		view(func(tx *mcas.Tx) {
			if !maps.Equal(maps.Collect(c.All(tx)), want) || !maps.Equal(maps.Collect(m.All()), want) || c.Len(tx) != len(want) {
				t.Errorf("%T: the contents are wrong in round %d", want, round)
			}
		})
	}
}

// A kilobyte is too large for a slot.
type kilobyte struct {
	blob *testutil.Blob
	rest [127]int64
}

func TestAnyTypeOfKeyAndValue(t *testing.T) {
	type padded struct {
		a byte
		b string
	}
	nothing := func(int) struct{} { return struct{}{} }
	large := func(i int) kilobyte { return kilobyte{rest: [127]int64{126: int64(i)}} }
	mixed := func(i int) any {
		return []any{i, strconv.Itoa(i), float64(i), padded{a: byte(i), b: strconv.Itoa(i)}, large(i)}[i%5]
	}
	checkType(t, 400, strconv.Itoa, strconv.Itoa)
	checkType(t, 400, mixed, mixed)
	checkType(t, 1, nothing, nothing)
	checkType(t, 400, func(i int) int32 { return int32(-i) }, nothing)
	checkType(t, 400, large, large)
}

func TestUnhashableKeyPanicsAndChangesNothing(t *testing.T) {
	var m hashmap.Map[any, any]
	c, bad := m.Collection(), any([1]any{[]int{}})
	inRun := func(f func(*mcas.Tx)) func() {
		return func() { atomically(func(tx *mcas.Tx) { c.Set(tx, "undone", 1); f(tx) }) }
	}
	for size := range 3 {
		for name, use := range map[string]func(){
			"Load":             func() { m.Load(bad) },
			"Store":            func() { m.Store(bad, 1) },
			"Swap":             func() { m.Swap(bad, 1) },
			"LoadOrStore":      func() { m.LoadOrStore(bad, 1) },
			"Delete":           func() { m.Delete(bad) },
			"CompareAndSwap":   func() { m.CompareAndSwap(bad, 0, 1) },
			"CompareAndDelete": func() { m.CompareAndDelete(bad, 0) },
			"Compute":          func() { m.Compute(bad, func(any, bool) (any, bool) { return 1, true }) },
			"Get":              inRun(func(tx *mcas.Tx) { c.Get(tx, bad) }),
			"Set":              inRun(func(tx *mcas.Tx) { c.Set(tx, bad, 1) }),
			"a run's Delete":   inRun(func(tx *mcas.Tx) { c.Delete(tx, bad) }),
			"a view's Get":     func() { view(func(tx *mcas.Tx) { c.Get(tx, bad) }) },
		} {
			func() {
				defer func() {
					if cause, ok := recover().(runtime.Error); !ok || !strings.Contains(cause.Error(), "unhashable") {
						t.Errorf("%s, among %d keys: panic %v", name, size, cause)
					}
				}()
				use()
			}()
			if m.Len() != size || len(maps.Collect(m.All())) != size {
				t.Fatalf("%s leaves %d keys of %d", name, m.Len(), size)
			}
		}
		m.Store(size, 0)
	}
}

func TestNaNIsAddedAndNeverFound(t *testing.T) {
	const each = 100
	var m hashmap.Map[any, any]
	c, nan := m.Collection(), math.NaN()
	for i := range each {
		m.Store(nan, 1)
		m.Compute(nan, func(_ any, loaded bool) (any, bool) { return 1, !loaded })
		atomically(func(tx *mcas.Tx) { c.Set(tx, nan, 1); c.Delete(tx, nan) })
		m.Store(float64(i), 0)
		loseOn(&m, any(float64(i/2)))
	}
	atomically(func(tx *mcas.Tx) {
		sum := 0
		for key, v := range c.All(tx) {
			c.Delete(tx, key)
			sum += v.(int)
		}
		if _, found := c.Get(tx, nan); found || sum != 3*each || c.Len(tx) != 3*each {
			t.Errorf("the NaNs' values sum to %d, and %d keys are left", sum, c.Len(tx))
		}
	})
}

func TestTypeMayHoldAMapOfItself(t *testing.T) {
	type tree struct{ children hashmap.Map[string, *tree] }
	var root tree
	root.children.Store("self", &root)
	if child, _ := root.children.Load("self"); child != &root || *child != root {
		t.Error("the child is another")
	}
}

func TestZeroKeysKeepTheirSigns(t *testing.T) {
	for _, spread := range []bool{false, true} {
		var m hashmap.Map[any, any]
		isNegative := func() (negative bool) {
			for key := range m.All() {
				negative = math.Signbit(key.(float64))
			}
			return negative
		}
		m.Store(0.0, 1)
		if spread {
			loseOn(&m, any(0.0))
		}
		atomically(func(tx *mcas.Tx) { m.Collection().Set(tx, math.Copysign(0, -1), 2) })
		afterSet := isNegative()
		m.Store(math.Copysign(0, -1), 3)
		if afterSet || !isNegative() || m.Len() != 1 {
			t.Errorf("the key is negative after Set: %v, and after Store: %v", afterSet, isNegative())
		}
	}
}

// A NaN has another hash each time, and yet must not move about under a loop.
func TestLoopYieldsEachNaNOnceWhileTheMapResizes(t *testing.T) {
	nans, others := 300, testutil.Scale(3000)
	var m hashmap.Map[any, any]
	for i := range nans {
		m.Store(math.NaN(), i)
	}
	yields, turn := map[int]int{}, 0
	for key, v := range m.All() {
		if !math.IsNaN(key.(float64)) {
			continue
		}
		yields[v.(int)]++
		for i := 0; len(yields)%30 == 0 && i < others; i++ {
			m.Compute(float64(i), func(any, bool) (any, bool) { return -1, turn%2 == 0 })
		}
		if len(yields)%30 == 0 {
			turn++
		}
	}
	for i := range nans {
		if yields[i] != 1 {
			t.Fatalf("NaN %d was yielded %d times", i, yields[i])
		}
	}
}
