package collection

import (
	"cmp"
	"math/bits"
	"slices"
	"testing"

	"github.com/lmcas/lmcas/mcas"
)

// A heap that has lost its balance still gives the right answers, so this counts comparisons.
func TestHeapChangesTakeLogarithmicWork(t *testing.T) {
	const n = 1000
	most := 2 * bits.Len(n) // the right edges of two trees
	for name, value := range map[string]func(i int) int{
		"rising":    func(i int) int { return i },
		"falling":   func(i int) int { return -i },
		"equal":     func(int) int { return 0 },
		"scattered": func(i int) int { return i * 617 % n },
	} {
		comparisons := 0
		h := NewHeap(func(a, b int) int {
			comparisons++
			return cmp.Compare(a, b)
		})
		for i := range 2 * n {
			run(func(tx *mcas.Tx) {
				comparisons = 0
				if i < n {
					h.Push(tx, value(i))
				} else {
					h.Pop(tx)
				}
			})
			if comparisons > most {
				t.Fatalf("%s values: change %d makes %d comparisons, want at most %d", name, i, comparisons, most)
			}
		}
	}
}

func TestHeapLoopIsGivenWhatItHadAtTheStart(t *testing.T) {
	h, want := NewHeap(cmp.Compare[int]), []int{1, 2, 3, 4, 5, 6, 7}
	run(func(tx *mcas.Tx) {
		all := h.All(tx) // which reads nothing yet
		for _, v := range want {
			h.Push(tx, v)
		}
		var given []int
		for v := range all {
			given = append(given, v)
			h.Clear(tx)
			h.Push(tx, 9)
		}
		slices.Sort(given)
		if !slices.Equal(given, want) {
			t.Errorf("the loop is given %v", given)
		}
	})
}

func TestHeapLoopCanStopAnywhere(t *testing.T) {
	const n = 20
	run(func(tx *mcas.Tx) {
		h := NewHeap(cmp.Compare[int])
		for v := range n {
			h.Push(tx, v)
		}
		for stop := 1; stop <= n; stop++ {
			calls := 0
			h.All(tx)(func(int) bool {
				calls++
				return calls != stop
			})
			if calls != stop {
				t.Errorf("a loop that stops after %d values is given %d", stop, calls)
			}
		}
	})
}
