package workload

import (
	"fmt"
	"sync"
	"time"

	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/examples/workstealing/queens"
)

// A taskRing is a mutex and a ring, with more room than a worker ever needs.
type taskRing struct {
	sync.Mutex
	front, back uint8
	tasks       [256]queens.Board
}

func (r *taskRing) PushBack(task queens.Board) {
	r.Lock()
	r.tasks[r.back] = task
	r.back++
	r.Unlock()
}

func (r *taskRing) PopBack() (task queens.Board, ok bool) {
	r.Lock()
	if ok = r.front != r.back; ok {
		r.back--
		task = r.tasks[r.back]
	}
	r.Unlock()
	return task, ok
}

func (r *taskRing) PopFront() (task queens.Board, ok bool) {
	r.Lock()
	if ok = r.front != r.back; ok {
		task = r.tasks[r.front]
		r.front++
	}
	r.Unlock()
	return task, ok
}

// stealing runs the scheduler of examples/workstealing. An operation is a task.
func stealing(name string, workers, lastRows int, newDeque func() queens.Deque) Contestant {
	const size, solutions = 11, 2680
	return Contestant{name, func(budget Budget) (Result, error) {
		deques := make([]queens.Deque, workers)
		for i := range deques {
			deques[i] = newDeque()
		}
		var tasks, found, puzzles int64
		start := time.Now()
		for ; puzzles == 0 || tasks < int64(budget.Operations) || time.Since(start) < budget.Time; puzzles++ {
			for _, r := range queens.Solve(queens.NewBoard(size), lastRows, deques) {
				tasks += r.Tasks
				found += r.Solutions
			}
		}
		metrics := map[string]float64{Time: float64(time.Since(start)) / float64(tasks)}
		return Result{int(tasks), metrics}, expect("the solutions", found, puzzles*solutions)
	}}
}

func stealingCases() (cases []Case) {
	for _, c := range []struct{ workers, lastRows int }{{4, 7}, {4, 0}, {100, 7}} {
		name := fmt.Sprintf("work stealing, %d workers, last %d rows unsplit", c.workers, c.lastRows)
		cases = append(cases, duel(name,
			stealing(lmcasDeque.name, c.workers, c.lastRows, func() queens.Deque { return deque.New[queens.Board]() }),
			stealing(lockedRing.name, c.workers, c.lastRows, func() queens.Deque { return alone[taskRing]() })))
	}
	return cases
}
