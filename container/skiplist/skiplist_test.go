package skiplist_test

import (
	"fmt"
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lmcas/lmcas/container/skiplist"
	"github.com/lmcas/lmcas/internal/testutil"
)

func Example() {
	var deadlines skiplist.Map[int, string]
	deadlines.Store(30, "backup")
	deadlines.Store(10, "report")
	deadlines.Store(20, "lunch")
	deadlines.Rekey(10, 40) // it is never in both places, or in neither
	fmt.Println(deadlines.PopMin())
	for when, what := range deadlines.Range(0, 100) {
		fmt.Println(when, what)
	}
	// Output:
	// 20 lunch true
	// 30 backup
	// 40 report
}

// With enough keys for several levels; tests/histories has only four.
func TestAgainstASortedSlice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, model := new(skiplist.Map[int, int]), map[int]int{}
		keys := rapid.IntRange(0, 300)
		for i, key := range rapid.SliceOfN(keys, 0, 300).Draw(t, "keys") {
			m.Store(key, i)
			model[key] = i
		}
		for range 30 {
			a, b := keys.Draw(t, "a"), keys.Draw(t, "b")
			v, from := model[a]
			if _, to := model[b]; m.Rekey(a, b) != (from && !to) {
				t.Fatalf("Rekey(%d, %d) is wrong", a, b)
			} else if from && !to {
				delete(model, a)
				model[b] = v
			}
			sorted := slices.Sorted(maps.Keys(model))
			low, found := slices.BinarySearch(sorted, a)
			high, _ := slices.BinarySearch(sorted, b)
			expect := func(method string, place int) func(int, int, bool) {
				return func(key, value int, ok bool) {
					if ok != (place >= 0 && place < len(sorted)) || ok && (key != sorted[place] || value != model[key]) {
						t.Fatalf("%s of %d in %v is %d, %d, %v", method, a, sorted, key, value, ok)
					}
				}
			}
			expect("Min", 0)(m.Min())
			expect("Max", len(sorted)-1)(m.Max())
			expect("Ceiling", low)(m.Ceiling(a))
			expect("Floor", low-map[bool]int{false: 1}[found])(m.Floor(a))
			var got []int
			for key := range m.Range(a, b) {
				got = append(got, key)
			}
			if !slices.Equal(got, sorted[low:max(low, high)]) {
				t.Fatalf("Range(%d, %d) of %v is %v", a, b, sorted, got)
			}
		}
	})
}

func TestNaNIsTheLeastKey(t *testing.T) {
	var m skiplist.Map[float64, struct{}]
	for _, key := range []float64{1, math.NaN(), math.Inf(-1), math.NaN()} {
		m.Store(key, struct{}{})
	}
	if _, ok := m.Load(math.NaN()); !ok || m.Rekey(1, math.NaN()) {
		t.Error("NaN is not found")
	}
	var keys []float64
	for key, _, ok := m.PopMin(); ok; key, _, ok = m.PopMin() {
		keys = append(keys, key)
	}
	if got := fmt.Sprint(keys); got != "[NaN -Inf 1]" {
		t.Error(got)
	}
}

func TestLoopThatRekeysForwards(t *testing.T) {
	const endless = 1000
	var m skiplist.Map[int, string]
	rekeyEach := func(all iter.Seq2[int, string]) (yields int) {
		for key := range all {
			m.Rekey(key, key+10)
			yields++
			if yields == endless {
				break
			}
		}
		return yields
	}
	m.Store(1, "a")
	m.Store(2, "b")
	if yields := rekeyEach(m.Range(0, 10)); yields != 2 {
		t.Errorf("a Range that ends before the new keys yields %d times", yields)
	}
	if yields := rekeyEach(m.All()); yields != endless {
		t.Errorf("All ends after %d keys, and its comment says that it never does", yields)
	}
}

func TestRekeyAndPopMinConserveValues(t *testing.T) {
	testutil.Procs(t, 6)
	const values, keys = 40, 100
	var m skiplist.Map[int, int]
	for v := range values {
		m.Store(v, v)
	}
	testutil.Parallel(6, func(id int, random *rand.Rand) {
		for range testutil.Scale(50_000) {
			if id > 1 {
				m.Rekey(random.IntN(keys), random.IntN(keys))
			} else if _, v, ok := m.PopMin(); ok {
				for loaded := true; loaded; {
					_, loaded = m.LoadOrStore(random.IntN(keys), v)
				}
			}
		}
	})
	got := slices.Sorted(maps.Values(maps.Collect(m.All())))
	if len(got) != values || len(slices.Compact(got)) != values {
		t.Errorf("the values are %v", got)
	}
}
