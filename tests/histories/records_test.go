package histories

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/escape"
)

// The models above have three words and three values. This has any number of
// either, in any order.
func TestOperationsOfAnySize(t *testing.T) {
	values := rapid.OneOf(rapid.Uint64(), rapid.Map(rapid.Uint32Max(100), escape.Colliding))
	rapid.Check(t, func(t *rapid.T) {
		model := make([]uint64, rapid.SampledFrom([]int{2, 3, 9, 129, 300}).Draw(t, "words"))
		memory, words, indexes := make([]lmcas.Uint64, len(model)), make([]*lmcas.Uint64, len(model)), make([]int, len(model))
		for i := range words {
			words[i], indexes[i] = &memory[i], i
		}
		for range 5 {
			chosen := rapid.Permutation(indexes).Draw(t, "order")[rapid.IntRange(0, len(model)).Draw(t, "left out"):]
			if rapid.Bool().Draw(t, "sorted") {
				slices.Sort(chosen)
			}
			wrong := rapid.IntRange(-len(chosen), len(chosen)).Draw(t, "wrong record")
			next, want := slices.Clone(model), true
			var records []lmcas.Record
			for n, i := range chosen {
				old := model[i]
				if n == wrong {
					old = values.Draw(t, "old")
				}
				next[i], want = values.Draw(t, "new"), want && old == model[i]
				records = append(records, words[i].Change(old, next[i]))
			}
			if want {
				model = next
			}
			if got := lmcas.CompareAndSwap(records...); got != want {
				t.Fatalf("returned %v", got)
			}
			if diff := cmp.Diff(model, lmcas.Snapshot(nil, words...)); diff != "" {
				t.Fatal(diff)
			}
		}
	})
}
