// Workstealing counts the solutions of the n-queens puzzle on a small scheduler.
// Each worker pushes and pops tasks at the back of its own deque, and when that is
// empty steals from the front of another's, where the largest tasks are.
package main

import (
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/lmcas/lmcas/container/deque"
)

// A board has queens on its first rows. Each mask is the squares of the next row
// that they attack in one direction.
type board struct {
	size, row         int
	down, left, right uint32
}

// moves yields each board with one more queen.
func (b board) moves(yield func(board) bool) {
	for free := (1<<b.size - 1) &^ (b.down | b.left | b.right); free != 0; free &= free - 1 {
		queen := free & -free
		if !yield(board{b.size, b.row + 1, b.down | queen, (b.left | queen) << 1, (b.right | queen) >> 1}) {
			return
		}
	}
}

// solutions is the sequential count.
func (b board) solutions() (n int64) {
	if b.row == b.size {
		return 1
	}
	for next := range b.moves {
		n += next.solutions()
	}
	return n
}

// lastRows is how many rows are too few to be worth splitting into tasks.
const lastRows = 7

type worker struct {
	deque                    deque.Deque[board]
	tasks, steals, solutions int64
}

type scheduler struct {
	workers    []worker
	unfinished atomic.Int64 // tasks in a deque or running
}

func (s *scheduler) work(w *worker) {
	for s.unfinished.Load() > 0 {
		task, ok := w.deque.PopBack()
		if !ok {
			if task, ok = s.workers[rand.N(len(s.workers))].deque.PopFront(); !ok {
				runtime.Gosched()
				continue
			}
			w.steals++
		}
		w.tasks++
		if task.size-task.row <= lastRows {
			w.solutions += task.solutions()
		} else {
			for next := range task.moves {
				s.unfinished.Add(1)
				w.deque.PushBack(next)
			}
		}
		s.unfinished.Add(-1)
	}
}

func run(out io.Writer, size, workers int) error {
	s := &scheduler{workers: make([]worker, workers)}
	s.unfinished.Add(1)
	s.workers[0].deque.PushBack(board{size: size})
	var wg sync.WaitGroup
	for i := range s.workers {
		wg.Go(func() { s.work(&s.workers[i]) })
	}
	wg.Wait()

	var total int64
	for i := range s.workers {
		w := &s.workers[i]
		fmt.Fprintf(out, "worker %d: %7d tasks, %3d steals\n", i, w.tasks, w.steals)
		total += w.solutions
	}
	if want := (board{size: size}).solutions(); total != want {
		return fmt.Errorf("the workers found %d solutions, and a sequential run %d", total, want)
	}
	fmt.Fprintf(out, "%d queens: %d solutions, as in a sequential run\n", size, total)
	return nil
}

func main() {
	size := flag.Int("queens", 14, "size of the board")
	workers := flag.Int("workers", 4, "number of workers")
	flag.Parse()
	if *size < 1 || *size > 20 || *workers < 1 || flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "workstealing: need 1 to 20 queens, at least 1 worker, and no other arguments")
		os.Exit(2)
	}
	if err := run(os.Stdout, *size, *workers); err != nil {
		fmt.Fprintln(os.Stderr, "workstealing:", err)
		os.Exit(1)
	}
}
