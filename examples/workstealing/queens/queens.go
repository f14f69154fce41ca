// Package queens counts the solutions of the n-queens puzzle on a small scheduler.
// Each worker pushes and pops tasks at the back of its own deque, and when that is
// empty steals from the front of another's, where the largest tasks are.
package queens

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
)

// A Board has queens on its first rows. Each mask is the squares of the next row
// that they attack in one direction.
type Board struct {
	size, row         int
	down, left, right uint32
}

// NewBoard returns an empty board of up to 32 rows.
func NewBoard(size int) Board { return Board{size: size} }

// moves yields each board with one more queen.
func (b Board) moves(yield func(Board) bool) {
	for free := (1<<b.size - 1) &^ (b.down | b.left | b.right); free != 0; free &= free - 1 {
		queen := free & -free
		if !yield(Board{b.size, b.row + 1, b.down | queen, (b.left | queen) << 1, (b.right | queen) >> 1}) {
			return
		}
	}
}

// Solutions is the sequential count.
func (b Board) Solutions() (n int64) {
	if b.row == b.size {
		return 1
	}
	for next := range b.moves {
		n += next.Solutions()
	}
	return n
}

// A Deque is a worker's tasks: a deque.Deque, or a rival in the benchmarks.
type Deque interface {
	PushBack(Board)
	PopBack() (Board, bool)
	PopFront() (Board, bool)
}

// A Report is what one worker has done.
type Report struct{ Tasks, Steals, Solutions int64 }

type scheduler struct {
	deques     []Deque
	lastRows   int
	_          [64]byte
	unfinished atomic.Int64 // tasks in a deque or running
}

// Solve runs a worker for each of the deques, which are empty. A board with only lastRows
// left is not worth splitting into tasks.
func Solve(b Board, lastRows int, deques []Deque) []Report {
	s := &scheduler{deques: deques, lastRows: lastRows}
	s.unfinished.Add(1)
	deques[0].PushBack(b)
	reports := make([]Report, len(deques))
	var wg sync.WaitGroup
	for i, own := range deques {
		wg.Go(func() { reports[i] = s.work(own) })
	}
	wg.Wait()
	return reports
}

func (s *scheduler) work(own Deque) (r Report) {
	for s.unfinished.Load() > 0 {
		task, ok := own.PopBack()
		if !ok {
			if task, ok = s.deques[rand.N(len(s.deques))].PopFront(); !ok {
				runtime.Gosched()
				continue
			}
			r.Steals++
		}
		r.Tasks++
		if task.size-task.row <= s.lastRows {
			r.Solutions += task.Solutions()
		} else {
			for next := range task.moves {
				s.unfinished.Add(1)
				own.PushBack(next)
			}
		}
		s.unfinished.Add(-1)
	}
	return r
}
