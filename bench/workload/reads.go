package workload

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/mcas"
)

// A table is 512 pairs. A write adds one to both halves of a pair; a read takes
// one half, or both at one instant and finds them equal.
type table struct {
	write func(i int)
	one   func(i int) uint64
	both  func(i int) (a, b uint64)
}

const pairs = 512

//go:noinline
func lmcasTable() table {
	words := newWords(2 * pairs)
	return table{
		func(i int) {
			lmcas.Update([]*lmcas.Uint64{words.at(i), words.at(pairs + i)}, func(v []uint64) bool { v[0]++; v[1]++; return true })
		},
		func(i int) uint64 { return words.at(i).Load() },
		func(i int) (a, b uint64) {
			var buffer [2]uint64
			v := lmcas.Snapshot(buffer[:0], words.at(i), words.at(pairs+i))
			return v[0], v[1]
		},
	}
}

//go:noinline
func mcasTable() table {
	vars := newVars(2 * pairs)
	return table{
		func(i int) { atomically(func(tx *mcas.Tx) { increment(tx, vars[i]); increment(tx, vars[pairs+i]) }) },
		func(i int) uint64 { return vars[i].Load() },
		func(i int) (a, b uint64) {
			atomically(func(tx *mcas.Tx) { a, b = vars[i].Get(tx), vars[pairs+i].Get(tx) })
			return a, b
		},
	}
}

//go:noinline
func lockedTable() table {
	mutex, words := alone[sync.RWMutex](), make([][2]uint64, pairs)
	both := func(i int) (a, b uint64) {
		mutex.RLock()
		a, b = words[i][0], words[i][1]
		mutex.RUnlock()
		return a, b
	}
	return table{
		func(i int) {
			mutex.Lock()
			words[i][0]++
			words[i][1]++
			mutex.Unlock()
		},
		func(i int) uint64 { a, _ := both(i); return a },
		both,
	}
}

//go:noinline
func readMostly(name string, newTable func() table, wordsRead, percentWrites int) Contestant {
	return throughput(name, 2, func() state {
		t := newTable()
		var writes, torn atomic.Uint64
		return state{func(id int) worker {
			r := newRandom(id)
			return func(n int) {
				wrote := uint64(0)
				for range n {
					i := r.below(pairs, false)
					if r.below(100, false) < percentWrites {
						t.write(i)
						wrote++
					} else if wordsRead == 1 {
						t.one(i)
					} else if a, b := t.both(i); a != b {
						torn.Add(1)
					}
				}
				writes.Add(wrote)
			}
		}, func(int) error {
			var sum uint64
			for i := range pairs {
				sum += t.one(i)
			}
			return errors.Join(expect("the sum", sum, writes.Load()), expect("the count of torn reads", torn.Load(), 0))
		}}
	})
}

func readCases(Grid) (cases []Case) {
	for words, reads := range []string{1: "1 word", 2: "2 words"} {
		for _, percent := range []int{1, 10} {
			if words > 0 {
				cases = append(cases, Case{
					Name: fmt.Sprintf("2 goroutines read %s, %d%% writes", reads, percent),
					Contestants: []Contestant{
						readMostly("lmcas", lmcasTable, words, percent),
						readMostly("mcas", mcasTable, words, percent),
						readMostly("RWMutex", lockedTable, words, percent),
					},
					Ratios: append(against("lmcas", "RWMutex"), against("mcas", "RWMutex")...),
				})
			}
		}
	}
	return cases
}
