//go:build lmcas_sched

package schedules

import (
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"testing"

	"github.com/lmcas/lmcas/internal/probe"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/tests/internal/linear"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

func TestMain(m *testing.M) {
	debug.SetGCPercent(1000) // every schedule leaves a little garbage, and nothing else lives
	m.Run()
	fmt.Printf("schedules: %+v\n", schedtest.Counts)
}

// A setting is a way to run a program's operations.
type setting struct {
	name   string
	kernel sched.Kernel
	spare  bool
}

var (
	twoK         = setting{name: "2k"}
	withSections = setting{name: "sections", kernel: sched.Kernel{Sections: true}}
	bothPaths    = []setting{twoK, withSections}
)

func (s setting) apply(p schedtest.Program) schedtest.Program {
	p.Kernel, p.Spare, p.Warm = s.kernel, s.spare, true
	return p
}

// nothingRetired checks that the engine has let go of everything.
func nothingRetired[I, O any](func(I) O) error {
	if total, retired := probe.Groups(); retired > 0 {
		return fmt.Errorf("%d of %d groups are still retired", retired, total)
	}
	return nil
}

// sample runs random schedules of random programs of four threads.
func sample[S, I, O comparable](t *testing.T, object linear.Object[S, I, O], programs int, quiet func(func(I) O) error) {
	if testing.Short() {
		programs /= 20
	}
	for i := range programs {
		if !t.Run(fmt.Sprintf("seed %d program %d", *schedtest.Seed, i), func(t *testing.T) {
			random := rand.New(rand.NewPCG(*schedtest.Seed, uint64(i)))
			p := schedtest.Linearizable(object, schedtest.RandomOps(object, random, 4, 3), quiet)
			p.Spare, p.Warm = i%8 == 7, i%8 != 3
			p.Kernel = sched.Kernel{Sections: i%2 == 0, AbortAt: i % 24 / 2, Migrates: i%50 == 0, Fences: i%3 == 0}
			schedtest.Sample(t, p, random, 100)
		}) {
			return
		}
	}
}
