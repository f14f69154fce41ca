package workload

import (
	"runtime/debug"
	"slices"

	"github.com/lmcas/lmcas/internal/testutil"
)

// withSmallHeap is c with a collection after about every 4 MB of allocation, as in a
// program that holds little, whatever this one holds. If any contestants are named, only they take part.
func withSmallHeap(c Case, names ...string) Case {
	takesPart := func(name string) bool { return len(names) == 0 || name == "" || slices.Contains(names, name) }
	small := Case{Name: c.Name + ", small heap"}
	for _, contestant := range c.Contestants {
		if takesPart(contestant.Name) {
			small.Contestants = append(small.Contestants, Contestant{contestant.Name, func(budget Budget) (Result, error) {
				const smallestHeap = 4 << 20 // the runtime's
				percent := 100 * smallestHeap / max(testutil.LiveBytes(), smallestHeap)
				defer debug.SetGCPercent(debug.SetGCPercent(max(int(percent), 1)))
				return contestant.Turn(budget)
			}})
		}
	}
	for _, r := range c.Ratios {
		if takesPart(r.Ours) && takesPart(r.Baseline) {
			small.Ratios = append(small.Ratios, r)
		}
	}
	return small
}
