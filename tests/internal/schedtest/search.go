//go:build lmcas_sched

package schedtest

import (
	"errors"
	"flag"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/lmcas/lmcas/internal/sched"
)

var (
	deeper = flag.Int("deeper", 0, "preemptions to add to every exhaustive search")

	// Seed is for everything that is sampled.
	Seed = flag.Uint64("seed", 1, "seed of the sampled programs and schedules")
)

// Counts is how many schedules each kind of search has run.
var Counts struct{ Explored, Sampled, Frozen int }

// Explore runs every schedule of p that has at most so many preemptions. A
// preemption is a switch away from a thread that could have gone on; other
// switches are free. Under -short the bound is at most 1.
func Explore(t *testing.T, p Program, preemptions int) {
	t.Helper()
	prefix, search := p.begin(t)
	if testing.Short() {
		preemptions = min(preemptions, 1)
	}
	preemptions += *deeper

	// Depth first: run the choices on the path, extend it without preempting, and
	// then take the deepest choice that is untried.
	type choice struct {
		enabled, untried uint
		thread           int
	}
	var path []choice
	count := 0
	for search {
		p.require(t, p.execute(prefix, false, func(e *execution) {
			depth, left, last := 0, preemptions, uint(0)
			e.run(func(enabled uint) int {
				running := enabled & last
				if depth == len(path) {
					c := choice{enabled, enabled, bits.TrailingZeros(enabled)}
					if running != 0 {
						c.thread = bits.TrailingZeros(running)
					}
					c.untried &^= 1 << c.thread
					if running != 0 && left == 0 {
						c.untried = 0
					}
					path = append(path, c)
				}
				c := path[depth]
				if c.enabled != enabled {
					e.Err = errors.New("the program is not deterministic")
					return sched.Stop
				}
				if last = 1 << c.thread; running != 0 && running != last {
					left--
				}
				depth++
				return c.thread
			})
		}))
		count++
		for len(path) > 0 && path[len(path)-1].untried == 0 {
			path = path[:len(path)-1]
		}
		if search = len(path) > 0; search {
			c := &path[len(path)-1]
			c.thread = bits.TrailingZeros(c.untried)
			c.untried &^= 1 << c.thread
		}
	}
	Counts.Explored += count
	t.Logf("%d schedules with up to %d preemptions", count, preemptions)
}

// Sample runs so many random schedules of p, with any number of preemptions.
func Sample(t *testing.T, p Program, random *rand.Rand, schedules int) {
	t.Helper()
	prefix, search := p.begin(t)
	for i := 0; search && i < schedules; i++ {
		p.require(t, p.execute(prefix, false, func(e *execution) {
			e.run(randomChooser(random, 2<<(i%5), 0))
		}))
		Counts.Sampled++
	}
}

// randomChooser switches threads once in about so many steps. It never chooses
// those in frozen, and stops when no other can go on.
func randomChooser(random *rand.Rand, stride int, frozen uint) sched.Chooser {
	current := 0
	return func(enabled uint) int {
		if enabled &^= frozen; enabled == 0 {
			return sched.Stop
		}
		if enabled&(1<<current) == 0 || random.IntN(stride) == 0 {
			for range random.IntN(bits.OnesCount(enabled)) {
				enabled &= enabled - 1
			}
			current = bits.TrailingZeros(enabled)
		}
		return current
	}
}

// FreezeThread stops victim before each of its steps in turn. The other threads
// must finish without it. It then thaws, so that the usual check can follow.
func FreezeThread(t *testing.T, p Program, victim int) {
	t.Helper()
	if prefix, search := p.begin(t); search {
		p.freeze(t, prefix, victim)
	}
}

// Freeze is FreezeThread for every thread, and again after every number of
// steps by every other; so the victim also stops while it is helping.
func Freeze(t *testing.T, p Program) {
	t.Helper()
	prefix, search := p.begin(t)
	if !search {
		return
	}
	for leader, threads := 0, 1; leader < threads; leader++ {
		var alone schedule
		p.require(t, p.execute(prefix, false, func(e *execution) {
			e.runThread(leader, func() bool { return true })
			alone, threads = append(alone, e.taken...), e.threads
		}))
		for steps := len(prefix); steps <= len(alone); steps++ {
			for victim := range threads {
				if victim != leader {
					p.freeze(t, alone[:steps], victim)
				}
			}
		}
	}
}

func (p Program) freeze(t *testing.T, prefix schedule, victim int) {
	t.Helper()
	random := rand.New(rand.NewPCG(*Seed, uint64(len(prefix))))
	for steps, more := 0, true; more; steps++ {
		p.require(t, p.execute(prefix, false, func(e *execution) {
			e.runThread(victim, func() bool { return len(e.taken) < len(prefix)+steps })
			more = len(e.taken) == len(prefix)+steps && !e.Finished(victim)
			e.run(randomChooser(random, 12, 1<<victim))
			for id := range e.threads {
				if e.Err == nil && id != victim && !e.Finished(id) {
					e.Err = fmt.Errorf("thread %d waits for the frozen thread %d", id, victim)
				}
			}
		}))
		Counts.Frozen++
	}
}

// Harass has a rival finish a whole operation after each step of the victim's, and
// again after every second and every third. The victim must finish in so many steps.
func Harass(t *testing.T, steps int, setUp func() (victim, rival func())) {
	t.Helper()
	for stride := 1; stride <= 3; stride++ {
		finished, rounds := false, 0
		p := Program{StepLimit: 1 << 20, New: func() Case {
			victim, rival := setUp()
			finished, rounds = false, 0
			return Case{Check: func() error { return nil }, Threads: []func(){func() { victim(); finished = true }, func() {
				for ; !finished && rounds <= 2*steps; rounds++ {
					rival()
				}
			}}}
		}}
		p.require(t, p.execute(nil, false, func(e *execution) {
			for taken := 0; !finished && e.Err == nil; taken += stride {
				if taken > steps {
					e.Err = fmt.Errorf("the victim is still running after %d steps", steps)
				}
				until, round := len(e.taken)+stride, rounds
				e.runThread(0, func() bool { return len(e.taken) < until })
				e.runThread(1, func() bool { return rounds == round })
			}
		}))
	}
}
