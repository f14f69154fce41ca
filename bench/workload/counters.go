package workload

import (
	"fmt"
	"sync"
	"unsafe" // a type parameter that stands for arrays of several lengths cannot be sliced

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/mcas"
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
					Name: fmt.Sprintf("N=%d D=%d, %s", n, rounds, crowd(goroutines)), Panel: panel, X: goroutines,
					Contestants: []Contestant{
						throughput("lmcas", goroutines, func() state { return updateCounters(n, rounds) }),
						throughput("Var.Update", goroutines, func() state { return arrayUpdaters[n](rounds) }),
						throughput("one mutex", goroutines, func() state { return lockCounters(n, rounds) }),
					},
					Ratios: append(against("lmcas", "one mutex"), against("Var.Update", "one mutex")...),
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

// arrayUpdaters has updateArray for each number of counters.
var arrayUpdaters = map[int]func(rounds int) state{
	8: updateArray[[8]uint64], 16: updateArray[[16]uint64], 32: updateArray[[32]uint64], 64: updateArray[[64]uint64],
}

// updateArray keeps all the counters in one variable.
//
//go:noinline
func updateArray[A [8]uint64 | [16]uint64 | [32]uint64 | [64]uint64](rounds int) state {
	var zero A
	counters := mcas.NewVar(zero)
	return state{only(func(operations int) {
		for range operations {
			counters.Update(func(values *A) bool {
				for range rounds {
					accumulate(unsafe.Slice(&(*values)[0], len(*values)))
				}
				return true
			})
		}
	}), counted(len(zero)*rounds, func() uint64 {
		values := counters.Load()
		return sum(unsafe.Slice(&values[0], len(values)))
	})}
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
