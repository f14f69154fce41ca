//go:build lmcas_sched

package schedtest

import (
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"testing"

	"github.com/lmcas/lmcas/internal/probe"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/tests/internal/linear"
)

// Main is the TestMain of a package of searches.
func Main(m *testing.M) {
	debug.SetGCPercent(1000) // every schedule leaves a little garbage, and nothing else lives
	m.Run()
	fmt.Printf("schedules: %+v\n", Counts)
}

// A Setting is a way to run a program's operations.
type Setting struct {
	Name   string
	Kernel sched.Kernel
	Spare  bool
}

// The two paths of the engine.
var (
	TwoK         = Setting{Name: "2k"}
	WithSections = Setting{Name: "sections", Kernel: sched.Kernel{Sections: true}}
	BothPaths    = []Setting{TwoK, WithSections}
)

// Apply returns p as it runs in this setting.
func (s Setting) Apply(p Program) Program {
	p.Kernel, p.Spare, p.Warm = s.Kernel, s.Spare, true
	return p
}

// NothingRetired checks that the engine has let go of everything.
func NothingRetired[I, O any](func(I) O) error {
	if total, retired := probe.Groups(); retired > 0 {
		return fmt.Errorf("%d of %d groups are still retired", retired, total)
	}
	return nil
}

// SampleObject runs random schedules of random programs of four threads.
func SampleObject[S, I, O comparable](t *testing.T, object linear.Object[S, I, O], programs int, quiet func(func(I) O) error) {
	if testing.Short() {
		programs /= 20
	}
	for i := range programs {
		if !t.Run(fmt.Sprintf("seed %d program %d", *Seed, i), func(t *testing.T) {
			random := rand.New(rand.NewPCG(*Seed, uint64(i)))
			p := Linearizable(object, RandomOps(object, random, 4, 3), quiet)
			p.Spare, p.Warm = i%8 == 7, i%8 != 3
			p.Kernel = sched.Kernel{Sections: i%2 == 0, AbortAt: i % 24 / 2, Migrates: i%50 == 0, Fences: i%3 == 0}
			Sample(t, p, random, 100)
		}) {
			return
		}
	}
}
