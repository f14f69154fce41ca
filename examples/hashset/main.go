// Hashset shows a linked structure on hazard pointers: Michael's lock-free hash table, in
// the directory michael. Workers take and give back seats, so its nodes are used over and over.
package main

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/lmcas/lmcas/examples/hashset/michael"
	"github.com/lmcas/lmcas/hp"
)

const (
	workers = 8
	seats   = 64
)

// A report is what became of a run.
type report struct {
	taken     int64  // seats, one after another
	clashes   int64  // times that two workers had one seat, or one had lost its own
	reclaimed uint64 // nodes
}

// run has each worker try for a seat so many times.
func run(tries int) report {
	domain := hp.NewDomain(hp.WithFullFences(), hp.WithMaxDelay(0)) // it retires about as often as it reads
	occupied := michael.NewTable(domain, 8, func(seat int) uint64 { return uint64(seat) })
	var sitters [seats]atomic.Int64
	var taken, clashes atomic.Int64
	var wg sync.WaitGroup
	for range workers {
		wg.Go(func() {
			for range tries {
				seat := rand.IntN(seats)
				if !occupied.Insert(seat) {
					continue
				}
				taken.Add(1)
				alone := sitters[seat].Add(1) == 1 && occupied.Contains(seat)
				sitters[seat].Add(-1)
				if !occupied.Delete(seat) || !alone {
					clashes.Add(1)
				}
			}
		})
	}
	wg.Wait()
	domain.Reclaim()
	return report{taken.Load(), clashes.Load(), domain.Stats().Reclaimed}
}

func main() {
	r := run(100_000)
	fmt.Printf("%d seats were taken, with %d clashes, and %d nodes were reclaimed\n", r.taken, r.clashes, r.reclaimed)
}
