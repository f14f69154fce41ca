//go:build lmcas_sched

package schedtest

import (
	"hash/maphash"
	"math/rand/v2"

	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/tests/internal/linear"
)

// Ops is a program as data: the operations of each thread, and those that run
// alone before and after them.
type Ops[I any] struct {
	Before  []I
	Threads [][]I
	After   []I
}

// RandomOps draws so many threads of so many operations each.
func RandomOps[S, I, O comparable](object linear.Object[S, I, O], random *rand.Rand, threads, each int) (ops Ops[I]) {
	draw := func() (drawn []I) {
		for range each {
			drawn = append(drawn, object.Random(random))
		}
		return drawn
	}
	for range threads {
		ops.Threads = append(ops.Threads, draw())
	}
	ops.Before, ops.After = draw(), draw()
	return ops
}

// Linearizable returns the program that applies ops to a new object and checks
// the history. An operation counts as called at its first step, and as returned
// at its last, which leaves the least room for a wrong order to hide in.
//
// If quiet is not nil, it is called once the threads have finished.
func Linearizable[S, I, O comparable](object linear.Object[S, I, O], ops Ops[I], quiet func(apply func(I) O) error) Program {
	seed := maphash.MakeSeed()
	passed := map[uint64]bool{} // millions of schedules share a few histories
	return Program{New: func() Case {
		apply := object.New()
		history := make([]linear.Event[I, O], 0, 16)
		var key uint64
		perform := func(thread int, inputs []I) {
			var call int64
			called := func() { call = 2 * int64(len(history)) }
			for _, input := range inputs {
				called()
				sched.OnNextStep(called)
				output := apply(input)
				history = append(history, linear.Event[I, O]{
					Thread: thread, Input: input, Output: output, Call: call, Return: 2*int64(len(history)) + 1,
				})
				key = maphash.Comparable(seed, outcome[O]{key, thread, call, output})
			}
		}
		perform(-1, ops.Before)
		c := Case{Check: func() (err error) {
			if quiet != nil {
				if err := quiet(apply); err != nil {
					return err
				}
			}
			perform(-1, ops.After)
			if !passed[key] {
				err = object.Check(history)
				passed[key] = err == nil
			}
			return err
		}}
		for thread, inputs := range ops.Threads {
			c.Threads = append(c.Threads, func() { perform(thread, inputs) })
		}
		return c
	}}
}

// An outcome is an event and the hash of those before it. The thread implies the input.
type outcome[O comparable] struct {
	before uint64
	thread int
	call   int64
	output O
}
