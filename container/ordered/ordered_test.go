package ordered_test

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

// The tests share a few types of map, since each takes seconds to compile.
type (
	intMap = *ordered.Map[int, int]
	large  [12]int // a key whose entries are behind pointers
	padded struct {
		flag bool
		n    int
	}
)

var errAbandon = errors.New("abandon")

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func atomically(f func(*mcas.Tx)) {
	must(mcas.Atomically(func(tx *mcas.Tx) error { f(tx); return nil }))
}

func view(f func(*mcas.Tx)) { must(mcas.View(func(tx *mcas.Tx) error { f(tx); return nil })) }

func recovered(f func()) (cause any) {
	defer func() { cause = recover() }()
	f()
	return nil
}

// filled has n keys, so far apart, with the value 0.
func filled(n, spacing int) intMap {
	m := ordered.New[int, int]()
	for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(n) {
		m.Store(i*spacing, 0)
	}
	return m
}

func needOrdinaryTuning(t *testing.T) {
	if sched.Enabled {
		t.Skip("nodes are tiny in this build")
	}
}

func TestMisusePanics(t *testing.T) {
	testutil.Panics(t, "ordered", "nil Map", func() { intMap(nil).Load(0) })
	testutil.Panics(t, "ordered", "made by New", func() { new(ordered.Map[int, int]).Store(0, 0) })
	testutil.Panics(t, "ordered", "nil function", func() { ordered.NewFunc[int, int](nil) })
	testutil.Panics(t, "collection", "nil function", func() { collection.NewOrderedMapFunc[int, int](nil) })
	m := ordered.New[string, any]()
	m.Store("a", []int{})
	testutil.Panics(t, "ordered", "nil function", func() { m.Compute("a", nil) })
	testutil.Panics(t, "ordered", "comparable", func() { m.CompareAndSwap("a", []int{}, 1) })
	testutil.Panics(t, "ordered", "comparable", func() { m.CompareAndDelete("a", []int{}) })
	c := m.Collection()
	testutil.Panics(t, "mcas", "nil Tx", func() { c.Set(nil, "b", nil) })
	var kept *mcas.Tx
	atomically(func(tx *mcas.Tx) {
		kept = tx
		testutil.Panics(t, "collection", "nil", func() { (*collection.OrderedMap[int, int])(nil).Len(tx) })
		testutil.Panics(t, "collection", "made by New", func() { new(collection.OrderedMap[int, int]).Set(tx, 0, 0) })
	})
	testutil.Panics(t, "mcas", "after its body", func() { _ = maps.Collect(c.All(kept)) })
	view(func(tx *mcas.Tx) {
		for _, write := range []func(){func() { c.Set(tx, "a", nil) }, func() { c.Delete(tx, "a") }, func() { c.PopMax(tx) }, func() { c.Clear(tx) }} {
			testutil.Panics(t, "mcas", "View", write)
		}
	})
	if v, ok := m.LoadAndDelete("a"); fmt.Sprint(v) != "[]" || !ok || m.Len() != 0 {
		t.Errorf("afterwards it holds %v, %v, among %d more", v, ok, m.Len())
	}
}

func TestKeyThatIsThereStays(t *testing.T) {
	m := ordered.NewFunc[string, any](func(a, b string) int { return cmp.Compare(strings.ToLower(a), strings.ToLower(b)) })
	m.Store("Key", 1)
	m.Store("KEY", 2)
	m.Compute("kEY", func(any, bool) (any, bool) { return 3, true })
	atomically(func(tx *mcas.Tx) { m.Collection().Set(tx, "key", 4) })
	if moved := m.Rekey("key", "keY"); moved || !maps.Equal(maps.Collect(m.All()), map[string]any{"Key": 4}) {
		t.Errorf("it has %v, and Rekey says %v", maps.Collect(m.All()), moved)
	}
}

func TestAllNaNsAreTheLeastKey(t *testing.T) {
	c := collection.NewOrderedMap[float32, padded]()
	atomically(func(tx *mcas.Tx) {
		for i, key := range []float64{math.NaN(), math.Inf(-1), 0, math.NaN(), math.Copysign(0, -1)} {
			c.Set(tx, float32(key), padded{n: i})
		}
		got := ""
		for key, value := range c.All(tx) {
			got += fmt.Sprint(key, ":", value.n, " ")
		}
		if got != "NaN:3 -Inf:1 0:4 " {
			t.Error(got)
		}
	})
}

// Each call panics at each of its comparisons in turn, on trees that it splits and merges.
func TestPanicOfCompareChangesNothing(t *testing.T) {
	inBody := func(f func(*mcas.Tx)) { // which commits after it has recovered
		var cause any
		atomically(func(tx *mcas.Tx) { cause = recovered(func() { f(tx) }) })
		if cause != nil {
			panic(cause)
		}
	}
	for name, call := range map[string]func(m intMap, key int){
		"Store":  func(m intMap, key int) { m.Store(key+1, 1) },
		"Delete": func(m intMap, key int) { m.Delete(key) },
		"Rekey":  func(m intMap, key int) { m.Rekey(key, -key-1) },
		"PopMin": func(m intMap, _ int) { m.PopMin() },
		"Set":    func(m intMap, key int) { inBody(func(tx *mcas.Tx) { m.Collection().Set(tx, key+1, 1) }) },
		"delete": func(m intMap, key int) { inBody(func(tx *mcas.Tx) { m.Collection().Delete(tx, key) }) },
	} {
		const keys = 60
		step := 1
		if testing.Short() {
			step = 4
		}
		for fuseLength := 1; fuseLength < 30; fuseLength += step {
			fuse := 0
			m, twin := ordered.NewFunc[int, int](func(a, b int) int {
				if fuse--; fuse == 0 {
					panic(errAbandon)
				}
				return a - b
			}), filled(keys, 2)
			for key := range twin.All() {
				m.Store(key, 0)
			}
			for key := 0; key < 2*keys; key += 2 {
				fuse = fuseLength
				cause := recovered(func() { call(m, key) })
				fuse = 0
				if cause == nil {
					call(twin, key)
				} else if cause != errAbandon {
					t.Fatal(cause)
				}
			}
			if !maps.Equal(maps.Collect(m.All()), maps.Collect(twin.All())) || m.Len() != twin.Len() {
				t.Fatalf("%s, with a panic at comparison %d, leaves %v", name, fuseLength, maps.Collect(m.All()))
			}
		}
	}
}

func TestComputeThatPanicsChangesNothing(t *testing.T) {
	m := filled(3, 1)
	for _, panicsAt := range []int{1, 2} { // the second call is inside a run
		calls := 0
		testutil.Panics(t, "f", "fails", func() {
			m.Compute(1, func(old int, _ bool) (int, bool) {
				if calls++; calls == panicsAt {
					panic("f: fails")
				}
				m.Store(1, 7)
				return 100, true
			})
		})
		if v, _ := m.Load(1); v != 7*(panicsAt-1) {
			t.Errorf("the value is %d", v)
		}
	}
}

func TestComputeMayWriteToItsNeighbours(t *testing.T) {
	m := ordered.New[float32, padded]()
	for key := float32(0); key < 100; key++ {
		for range 2 { // when it is absent, and when it is not
			calls := float32(0)
			m.Compute(100*key, func(old padded, _ bool) (padded, bool) {
				if calls++; calls > 2 {
					t.Fatalf("f keeps running for key %v", key)
				}
				m.Store(100*key+calls, padded{})
				return padded{!old.flag, old.n + 1}, true
			})
		}
		if v, _ := m.Load(100 * key); v.n != 2 {
			t.Fatalf("key %v has %v", key, v)
		}
	}
}

// Both halves of a key are the same, and not zero.
func TestCompareSeesNoTornKey(t *testing.T) {
	type key [4]int
	testutil.Procs(t, 4)
	m := ordered.NewFunc[key, struct{}](func(a, b key) int {
		if a[0] != a[3] || b[0] != b[3] || a[0] == 0 || b[0] == 0 {
			t.Errorf("compare was given %v and %v", a, b)
		}
		return a[0] - b[0]
	})
	testutil.Parallel(4, func(id int, random *rand.Rand) {
		for i := 0; i < testutil.Scale(100_000) && !t.Failed(); i++ {
			n := 1 + random.IntN(50)
			switch k := (key{n, n, n, n}); {
			case id < 2:
				m.Compute(k, func(struct{}, bool) (struct{}, bool) { return struct{}{}, i/100%2 == 0 })
			case i%4 == 0:
				m.Floor(k)
			case i%4 == 1:
				atomically(func(tx *mcas.Tx) { m.Collection().Get(tx, k) })
			default:
				m.Load(k)
			}
		}
	})
}

func TestUsualCallsAllocateNothing(t *testing.T) {
	if !cell.InPlace {
		t.Skip("in this build, each write has a box")
	}
	m := filled(1000, 2)
	c := m.Collection()
	for name, call := range map[string]func(){
		"writes": func() { m.Store(501, 1); m.Swap(501, 2); m.CompareAndSwap(501, 2, 3); m.Delete(501) },
		"Compute": func() {
			m.Compute(500, func(old int, _ bool) (int, bool) { return old + 1, true })
		},
		"ends":  func() { m.Max(); m.Ceiling(501); key, v, _ := m.PopMin(); m.Store(key, v) },
		"Rekey": func() { m.Rekey(500, 701); m.Rekey(701, 500) },
		"a range": func() {
			for range m.Range(100, 300) {
			}
		},
		"a transaction": func() {
			atomically(func(tx *mcas.Tx) { c.Set(tx, 501, 1); c.Min(tx); c.Get(tx, 900); c.Delete(tx, 501) })
		},
	} {
		testutil.NoAllocs(t, name, call)
	}
}

func TestMemoryComesBack(t *testing.T) {
	needOrdinaryTuning(t)
	testutil.OneProcessor(t) // since each keeps drafts of its own
	n := max(testutil.Scale(50_000), 8000)
	for name, drain := range map[string]func(m intMap){
		"PopMin": func(m intMap) {
			for range n - 10 {
				m.PopMin()
			}
		},
		"all but one in a hundred": func(m intMap) {
			for _, key := range rand.Perm(n) {
				if key%100 != 0 {
					atomically(func(tx *mcas.Tx) { m.Collection().Delete(tx, key) })
				}
			}
		},
		"one transaction": func(m intMap) {
			atomically(func(tx *mcas.Tx) {
				for key := range m.Collection().From(tx, 10) {
					m.Collection().Delete(tx, key)
				}
			})
		},
		"Clear": intMap.Clear,
	} {
		drain(filled(n, 1)) // for what the library keeps
		empty := testutil.LiveBytes()
		m := filled(n, 1)
		full := testutil.LiveBytes() - empty
		drain(m)
		if left := testutil.LiveBytes() - empty; left > full/10 || cell.InPlace && full > 34*int64(n) {
			t.Errorf("%s: %d bytes are left of %d", name, left, full)
		}
		runtime.KeepAlive(m)
	}
}

func TestNothingKeepsARemovedValue(t *testing.T) {
	small, big := ordered.New[string, any](), ordered.NewFunc[large, any](func(a, b large) int { return a[0] - b[0] })
	testutil.Freed(t, "a split, a merge or a pop", func(blob *testutil.Blob) {
		for key := range 500 {
			small.Store(fmt.Sprint(key), blob)
			big.Store(large{key}, blob)
		}
		for range 10 {
			small.PopMin()
			big.PopMax()
		}
		for key := range small.All() {
			small.Store(key, nil)
		}
		atomically(func(tx *mcas.Tx) {
			for key := range big.Collection().Backward(tx) {
				big.Collection().Set(tx, key, nil)
			}
		})
	})
	testutil.Freed(t, "a direct write", func(blob *testutil.Blob) {
		small.Store("100", blob)
		small.Store("new", blob)
		small.Clear()
	})
	runtime.KeepAlive(small)
	runtime.KeepAlive(big)
}

func TestEveryKeyIsPoppedOnce(t *testing.T) {
	const goroutines = 4
	testutil.Procs(t, goroutines)
	m, each := ordered.New[int, int](), testutil.Scale(20_000)
	popped := make([][]int, goroutines)
	testutil.Parallel(goroutines, func(id int, _ *rand.Rand) {
		for i := range 2 * each {
			if i < each {
				m.Store(i*goroutines+id, 0)
			}
			if i%2 == 0 {
				continue
			}
			var key int
			if id%2 == 0 {
				key, _, _ = m.PopMin()
			} else {
				atomically(func(tx *mcas.Tx) { key, _, _ = m.Collection().PopMin(tx) })
			}
			popped[id] = append(popped[id], key)
		}
	})
	for i, key := range slices.Sorted(slices.Values(slices.Concat(popped...))) {
		if key != i {
			t.Fatalf("key %d is where %d belongs", key, i)
		}
	}
}
