package workload

import (
	"fmt"
	"sync"

	"github.com/lmcas/lmcas"
)

// accumulate is one round of the paper's work. It is never inlined, so the
// compiler cannot fold D rounds into one.
//
//go:noinline
func accumulate(counters []uint64) {
	for i := range counters {
		counters[i]++
	}
}

func counterCases(grid Grid) (cases []Case) {
	counts := []int{8, 64}
	if grid.Thorough {
		counts = []int{8, 16, 32, 64}
	}
	for _, rounds := range []int{1, 5, 10} {
		for _, n := range counts {
			for _, goroutines := range grid.Goroutines {
				panel := fmt.Sprintf("%d counters, each increased %s", n, map[int]string{1: "once", 5: "5 times", 10: "10 times"}[rounds])
				cases = append(cases, Case{
					Name: fmt.Sprintf("N=%d D=%d, %d goroutines", n, rounds, goroutines), Panel: panel, X: goroutines,
					Contestants: []Contestant{
						throughput("lmcas", goroutines, func() state { return updateCounters(n, rounds) }),
						throughput("one mutex", goroutines, func() state { return lockCounters(n, rounds) }),
					},
					Ratios: against("lmcas", "one mutex"),
				})
			}
		}
	}
	return cases
}

//go:noinline
func updateCounters(n, rounds int) state {
	counters := spaced[lmcas.Uint64]{make([]lmcas.Uint64, n), 1}
	words := make([]*lmcas.Uint64, n)
	for i := range words {
		words[i] = counters.at(i)
	}
	return state{only(func(operations int) {
		for range operations {
			lmcas.Update(words, func(values []uint64) bool {
				for range rounds {
					accumulate(values)
				}
				return true
			})
		}
	}), counted(n*rounds, func() uint64 { return sumWords(counters) })}
}

//go:noinline
func lockCounters(n, rounds int) state {
	mutex, counters := alone[sync.Mutex](), make([]uint64, n)
	return state{only(func(operations int) {
		for range operations {
			mutex.Lock()
			for range rounds {
				accumulate(counters)
			}
			mutex.Unlock()
		}
	}), counted(n*rounds, func() uint64 { return sum(counters) })}
}
