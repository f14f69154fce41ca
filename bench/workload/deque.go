package workload

import (
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/testutil"
)

// pushAndPop has each goroutine push and then pop, through the end that choose
// gives it, on a list that starts with so many values. Every value is 1, which
// container/list stores without an allocation of its own.
//
//go:noinline
func (k listKind) pushAndPop(name string, goroutines, length int, choose func(id int, through, front, back end) end) Contestant {
	return throughput(name, goroutines, func() state {
		through, front, back := k.build(length + 1024) // room to spare keeps a ring's ends apart
		for range length {
			through.push(1)
		}
		popped := alone[atomic.Int64]()
		return state{func(id int) worker {
			e := choose(id, through, front, back)
			return func(n int) {
				sum := 0
				for range n {
					e.push(1)
					v, _ := e.pop()
					sum += v
				}
				popped.Add(int64(sum))
			}
		}, func(operations int) error {
			left, pop := 0, through.pop
			if front.pop != nil {
				pop = front.pop
			}
			for _, ok := pop(); ok; _, ok = pop() {
				left++
			}
			return errors.Join(expect("the sum popped", popped.Load(), int64(operations)), expect("the length", left, length))
		}}
	})
}

// cycle pushes at the back and pops at the front.
//
//go:noinline
func (k listKind) cycle(goroutines, length int) Contestant {
	return k.pushAndPop(k.name, goroutines, length, func(_ int, through, _, _ end) end { return through })
}

// atEnds keeps each goroutine to one end of a long deque.
//
//go:noinline
func (k listKind) atEnds(name string, goroutines int) Contestant {
	return k.pushAndPop(name, goroutines, 1000, func(id int, _, front, back end) end { return []end{front, back}[id%2] })
}

const memoryUsed = "B/value"

// holding is cycle on one goroutine that also reports the list's size.
//
//go:noinline
func (k listKind) holding(name string, length int) Contestant {
	return Contestant{name, func(budget Budget) (Result, error) {
		before := testutil.LiveBytes()
		through, _, _ := k.build(length)
		for range length {
			through.push(1)
		}
		bytes := testutil.LiveBytes() - before
		runtime.KeepAlive(through)
		result, err := k.cycle(1, length).Turn(budget)
		result.Metrics[memoryUsed] = float64(bytes) / float64(length)
		return result, err
	}}
}

func dequeCases(Grid) (cases []Case) {
	ours, baselines := []listKind{lmcasDeque, lmcasBounded}, []listKind{lockedList, lockedRing, channel}
	compare := func(name string, baselines []listKind, contestant func(listKind) Contestant) Case {
		c := Case{Name: name}
		for _, k := range append(ours, baselines...) {
			c.Contestants = append(c.Contestants, contestant(k))
		}
		for _, k := range ours {
			for _, b := range baselines {
				c.Ratios = append(c.Ratios, Ratio{Ours: k.name, Baseline: b.name})
			}
		}
		return c
	}
	cases = []Case{
		compare("1 goroutine, empty", baselines, func(k listKind) Contestant { return k.cycle(1, 0) }),
		compare("1 goroutine, long", baselines, func(k listKind) Contestant { return k.cycle(1, 1000) }),
		compare("100 goroutines, as a queue", baselines, func(k listKind) Contestant { return k.cycle(100, 1000) }),
		compare("100 goroutines, half at each end", baselines[:2], func(k listKind) Contestant { return k.atEnds(k.name, 100) }),
	}
	for _, c := range cases[:3] {
		cases = append(cases, withSmallHeap(c, lmcasDeque.name, lmcasBounded.name, channel.name))
	}
	ends := compare("2 goroutines at opposite ends", baselines[:2], func(k listKind) Contestant { return k.atEnds(k.name, 2) })
	for _, k := range ours {
		one := k.name + ", 1 goroutine"
		ends.Contestants = append(ends.Contestants, k.atEnds(one, 1))
		ends.Ratios = append(ends.Ratios, Ratio{Ours: k.name, Baseline: one})

		const long, short = "100,000 values", "10,000 values"
		cases = append(cases, Case{Name: fmt.Sprint("a long ", k.name),
			Contestants: []Contestant{k.holding(long, 100_000), k.holding(short, 10_000)},
			Ratios:      []Ratio{{Ours: long, Baseline: short}, {Ours: long, Baseline: short, Metric: memoryUsed}}})
	}
	return append(append(cases, ends), stealingCases()...)
}
