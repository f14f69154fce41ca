//go:build lmcas_sched

package schedtest

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/tests/internal/linear"
)

// SampleStalls is the search for an object that reuses memory. One of the victims, which
// take turns, stalls in the middle of its operation. Two rivals work for long enough to
// free what it was looking at, and to use that again. They do the same random operations,
// so that one often loses and has to undo what it had prepared.
//
// The other searches seldom get there. Their programs end before much is reused, and
// a frozen thread thaws only when all is quiet.
func SampleStalls[S, I, O comparable](t *testing.T, object linear.Object[S, I, O], programs int, victims ...I) {
	const opsOfEach = 12
	if testing.Short() {
		programs /= 20
	}
	for i := range programs {
		passed := t.Run(fmt.Sprintf("seed %d program %d", *Seed, i), func(t *testing.T) {
			random := rand.New(rand.NewPCG(*Seed, uint64(i)))
			ops := RandomOps(object, random, 1, opsOfEach)
			victim, rival := []I{victims[i%len(victims)]}, ops.Threads[0]
			ops.Threads = [][]I{victim, rival, rival}
			p := Linearizable(object, ops, nil)
			p.Kernel.Fences = random.IntN(3) == 0
			p.stall(t, random.Uint64())
		})
		if !passed {
			return
		}
	}
}

// stall stops thread 0 before each of its steps in turn, while the others follow a random
// schedule. It takes that step just after each of their writes to the same address in
// turn, and so meets every value that the word holds, however briefly.
func (p Program) stall(t *testing.T, seed uint64) {
	t.Helper()
	const victim = 0
	prefix, search := p.begin(t)
	for steps := 0; search; steps++ {
		for writes, met := 1, true; met; writes++ {
			p.require(t, p.execute(prefix, false, func(e *execution) {
				e.runThread(victim, func() bool { return len(e.taken) < len(prefix)+steps })
				if e.Finished(victim) {
					search, met = false, false
					return
				}
				rivals := randomChooser(rand.New(rand.NewPCG(seed, uint64(steps))), 8, 1<<victim)
				met = e.runUntilWritten(e.Next(victim), writes, rivals)
				e.runThread(victim, func() bool { return true })
			}))
			Counts.Sampled++
		}
	}
}

// runUntilWritten runs until step's address has been written so many times, and
// reports whether it was.
func (e *execution) runUntilWritten(step sched.Step, writes int, choose sched.Chooser) bool {
	e.run(func(enabled uint) int {
		if writes == 0 {
			return sched.Stop
		}
		id := choose(enabled)
		if id != sched.Stop && e.Next(id).Op != sched.Load && e.Next(id).Address == step.Address {
			writes--
		}
		return id
	})
	return writes == 0
}
