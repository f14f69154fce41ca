package workload

import (
	"fmt"
	"slices"
	"sync"

	"github.com/lmcas/lmcas"
)

// A transfer reads k random words, works, and writes them all. It adds one to
// each, instead of moving a balance, so that the final sum counts every write.
type transfer struct {
	goroutines, words, k int
	skewed               bool
	rounds               int // of compute
}

const mostWords = 4

//go:noinline
func (t transfer) lmcas(name string) Contestant {
	return throughput(name, t.goroutines, func() state {
		words := newWords(t.words)
		return state{func(id int) worker {
			r := newRandom(id)
			return func(n int) {
				var indexes [mostWords]int
				var chosen [mostWords]*lmcas.Uint64
				for range n {
					r.distinct(indexes[:t.k], t.words, t.skewed)
					for i, index := range indexes[:t.k] {
						chosen[i] = words.at(index)
					}
					lmcas.Update(chosen[:t.k], func(values []uint64) bool {
						t.work(values[0])
						for i := range values {
							values[i]++
						}
						return true
					})
				}
			}
		}, counted(t.k, func() uint64 { return sumWords(words) })}
	})
}

func (t *transfer) work(v uint64) {
	if t.rounds > 0 {
		compute(t.rounds, v)
	}
}

//go:noinline
func (t transfer) oneMutex() Contestant {
	return throughput("one mutex", t.goroutines, func() state {
		mutex, words := alone[sync.Mutex](), make([]uint64, t.words)
		return state{func(id int) worker {
			r := newRandom(id)
			return func(n int) {
				var buffer [mostWords]int
				for indexes := buffer[:t.k]; n > 0; n-- {
					r.distinct(indexes, t.words, t.skewed)
					mutex.Lock()
					t.work(words[indexes[0]])
					for _, i := range indexes {
						words[i]++
					}
					mutex.Unlock()
				}
			}
		}, counted(t.k, func() uint64 { return sum(words) })}
	})
}

//go:noinline
func (t transfer) mutexPerWord() Contestant {
	return throughput("mutex per word", t.goroutines, func() state {
		words := newLockedWords(t.words)
		return state{func(id int) worker {
			r := newRandom(id)
			return func(n int) {
				var buffer [mostWords]int
				for indexes := buffer[:t.k]; n > 0; n-- {
					r.distinct(indexes, t.words, t.skewed)
					if t.k == 2 {
						indexes[0], indexes[1] = min(indexes[0], indexes[1]), max(indexes[0], indexes[1])
					} else {
						slices.Sort(indexes)
					}
					for _, i := range indexes {
						words.at(i).Lock()
					}
					t.work(words.at(indexes[0]).value)
					for _, i := range indexes {
						w := words.at(i)
						w.value++
						w.Unlock()
					}
				}
			}
		}, counted(t.k, func() uint64 { return sumLockedWords(words) })}
	})
}

func (t transfer) all(name string) Case {
	return duel(name, t.lmcas("lmcas"), t.oneMutex(), t.mutexPerWord())
}

func transferCases(grid Grid) (cases []Case) {
	for _, goroutines := range []int{2, 100} {
		for _, distribution := range []string{"uniform", "skewed"} {
			for _, work := range grid.Work {
				panel := fmt.Sprintf("%d goroutines, %s, %s ns of work", goroutines, distribution, Grouped(int(work)))
				for _, words := range grid.Words {
					c := transfer{goroutines, words, 2, distribution == "skewed", roundsFor(work)}.all(fmt.Sprintf("%s, %d words", panel, words))
					c.Panel, c.X = panel, words
					cases = append(cases, c)
				}
			}
		}
	}
	return cases
}

func updateCases(Grid) (cases []Case) {
	for _, k := range []int{2, 4} {
		cases = append(cases, transfer{goroutines: 2, words: 1024, k: k}.all(fmt.Sprintf("2 goroutines, %d of 1,024 words", k)))
	}
	many := transfer{goroutines: 100, words: 1024, k: 2}.all("100 goroutines, 2 of 1,024 words")

	hot := func(goroutines int) transfer { return transfer{goroutines: goroutines, words: 2, k: 2} }
	two := Case{Name: "2 goroutines, the same 2 words",
		Contestants: []Contestant{hot(2).lmcas("lmcas"), hot(1).lmcas("1 goroutine"), hot(2).oneMutex()},
		Ratios: []Ratio{
			{Ours: "lmcas", Baseline: "1 goroutine"},
			{Ours: "lmcas", Baseline: "one mutex"},
			{Ours: "lmcas", Baseline: "one mutex", Metric: Share},
		}}
	// Long enough for every goroutine to be given a processor a few times.
	eight := Case{Name: "8 goroutines, the same 2 words", Longer: 15,
		Contestants: []Contestant{hot(8).lmcas("lmcas"), hot(8).oneMutex()},
		Ratios:      two.Ratios[1:]}
	return slices.Concat(onBothPaths(append(cases, many, two)...), []Case{eight}, retryCases())
}
