package workload

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/bench/harris"
)

// A liveNode is what the collector has to mark.
type liveNode struct{ left, right *liveNode }

func growTree(nodes int) *liveNode {
	if nodes == 0 {
		return nil
	}
	return &liveNode{growTree((nodes - 1) / 2), growTree(nodes / 2)}
}

// whileCollecting has another goroutine call runtime.GC without pause, over so many live
// nodes, during each of c's turns.
func whileCollecting(nodes int, c Case) Case {
	var live *liveNode
	c.Name += fmt.Sprintf(", collecting %s nodes", Grouped(nodes))
	c.Longer, c.Release = 3, func() { live = nil }
	for i, contestant := range c.Contestants {
		c.Contestants[i].Turn = func(budget Budget) (Result, error) {
			if live == nil {
				live = growTree(nodes)
			}
			var over atomic.Bool
			var collector sync.WaitGroup
			collector.Go(func() {
				for !over.Load() {
					runtime.GC()
				}
			})
			defer collector.Wait()
			defer over.Store(true)
			return contestant.Turn(budget)
		}
	}
	return c
}

// lockPointers is swapPointers under a mutex for each.
//
//go:noinline
func lockPointers() state {
	type locked struct {
		sync.Mutex
		at *ringLink
		_  [line - 16]byte
	}
	start, lines := newRing(), new([4]locked)
	for i := range lines {
		lines[i].at = start
	}
	return state{only(func(n int) {
		w, x, y, z := &lines[0], &lines[1], &lines[2], &lines[3]
		for range n {
			w.Lock()
			x.Lock()
			y.Lock()
			z.Lock()
			w.at, x.at, y.at, z.at = w.at.next, x.at.next, y.at.next, z.at.next
			z.Unlock()
			y.Unlock()
			x.Unlock()
			w.Unlock()
		}
	}), func(operations int) error { return expect("the place", lines[3].at.place, operations%ringLength) }}
}

// swapInOrders takes k words in each of many orders in turn, so that no predictor learns one.
//
//go:noinline
func swapInOrders(k int, shuffled bool) state {
	const count = 256
	lines, orders := make([]wordLine, k), make([][]uint8, count)
	for i := range orders {
		for _, place := range rand.Perm(k) {
			orders[i] = append(orders[i], uint8(place))
		}
		if !shuffled {
			slices.Sort(orders[i])
		}
	}
	return state{only(func(n int) {
		var buffer [harris.MaxEntries]lmcas.Record
		for records := buffer[:k]; n > 0; n-- {
			for i, place := range orders[n%count] {
				v := lines[place].Load()
				records[i] = lines[place].Change(v, v+1)
			}
			lmcas.CompareAndSwap(records...)
		}
	}), counted(k, sumLines(lines))}
}

// retryAtOnce has no backoff of its own.
//
//go:noinline
func retryAtOnce(words spaced[lmcas.Uint64]) state {
	return state{only(func(n int) {
		for x, y := words.at(0), words.at(1); n > 0; {
			if a, b := x.Load(), y.Load(); lmcas.CompareAndSwap(x.Change(a, a+1), y.Change(b, b+1)) {
				n--
			}
		}
	}), counted(2, func() uint64 { return sumWords(words) })}
}

// chainWords is how many words a chain of picks chooses among.
const chainWords = 1024

// pickAfter chooses two words, in a way that has to wait for the last result.
func (r *random) pickAfter(result uint64) (i, j int) {
	*r += random(result)
	i = r.below(chainWords, false)
	return i, (i + 1 + r.below(chainWords-1, false)) % chainWords
}

//go:noinline
func updateChain() state {
	lines := new([chainWords]wordLine)
	return state{func(id int) worker {
		r := newRandom(id)
		return func(n int) {
			var result uint64
			add := func(v []uint64) bool {
				v[0]++
				v[1]++
				result = v[0] + v[1]
				return true
			}
			for range n {
				i, j := r.pickAfter(result)
				lmcas.Update([]*lmcas.Uint64{&lines[i].Uint64, &lines[j].Uint64}, add)
			}
		}
	}, counted(2, sumLines(lines[:]))}
}

//go:noinline
func lockChain() state {
	words := newLockedWords(chainWords)
	lines := (*[4 * chainWords]lockedWord)(words.all)
	return state{func(id int) worker {
		r := newRandom(id)
		return func(n int) {
			var result uint64
			for range n {
				i, j := r.pickAfter(result)
				x, y := &lines[4*min(i, j)], &lines[4*max(i, j)]
				x.Lock()
				y.Lock()
				x.value++
				y.value++
				result = x.value + y.value
				y.Unlock()
				x.Unlock()
			}
		}
	}, counted(2, func() uint64 { return sumLockedWords(words) })}
}

func collectorCases(grid Grid) []Case {
	nodes := 100_000
	if grid.Thorough {
		nodes = 2_000_000
	}
	return []Case{
		whileCollecting(nodes, duel("swap 4 pointers", throughput("lmcas", 1, swapPointers), throughput("mutex per word", 1, lockPointers))),
		whileCollecting(nodes, duel("transfer between 2 integers", throughput("mcas", 1, transferIntegers), throughput("mutex per word", 1, func() state { return lockWords(2) }))),
	}
}

func orderCases(Grid) (cases []Case) {
	for _, k := range []int{8, 16, 32, 128} {
		cases = append(cases, duel(fmt.Sprint(k, " words"),
			throughput("shuffled", 1, func() state { return swapInOrders(k, true) }),
			throughput("in address order", 1, func() state { return swapInOrders(k, false) })))
	}
	return cases
}

func retryCases() []Case {
	bare := func(name string, place func() spaced[lmcas.Uint64]) Case {
		c := duel("2 goroutines, "+name+", no backoff",
			throughput("CompareAndSwap", 2, func() state { return retryAtOnce(place()) }),
			throughput("Update", 2, func() state { return updateTwo(place()) }))
		c.Ratios = append(c.Ratios, Ratio{Ours: "CompareAndSwap", Baseline: "Update", Metric: Share})
		return c
	}
	return []Case{
		bare("the same 2 words", func() spaced[lmcas.Uint64] { return newWords(2) }),
		bare("2 adjacent words", adjacentWords),
		duel("2 goroutines, 2 of 1,024 words, picked by the last result", throughput("lmcas", 2, updateChain), throughput("mutex per word", 2, lockChain)),
	}
}
