//go:build lmcas_sched

package collections

import (
	"strings"
	"testing"

	"github.com/lmcas/lmcas/tests/internal/objects/collections"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
	"github.com/lmcas/lmcas/tests/internal/schedtest/maptest"
)

func TestMain(m *testing.M) { schedtest.Main(m) }

func TestCollections(t *testing.T) {
	maptest.Explore(t, collections.Object, schedtest.WithSections, 2, []string{"audit"},
		"0: enqueue 0; dequeue 2 | dequeue 1; audit",
	)
	t.Run("sampled", func(t *testing.T) { schedtest.SampleObject(t, collections.Object, 100, schedtest.NothingRetired) })
}

// In these, the map resizes, and a loser crowds it. That takes hundreds of steps, so they
// have one preemption. Package table has shorter programs with two.
func TestMapResizesBetweenTransactions(t *testing.T) {
	for _, text := range []string{
		"0: Store 2 | Store 0; Load 2",
		"0 2: LoadAndDelete 2 | Store 0",
		"0 2: LoadAndDelete 2 | LoadAndDelete 0",
		"0: Store 2 | audit",
		"0 2: Clear | Store 1",
		"0 2: enqueue 2; dequeue 3 | enqueue 0",
	} {
		ops := maptest.Ops(text, "audit")
		p := schedtest.WithSections.Apply(schedtest.Linearizable(collections.Object, ops, schedtest.NothingRetired))
		t.Run(strings.ReplaceAll(text, " |", ","), func(t *testing.T) {
			schedtest.Explore(t, p, 1)
			for victim := range ops.Threads {
				schedtest.FreezeThread(t, p, victim)
			}
		})
	}
}
