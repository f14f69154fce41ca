//go:build lmcas_sched

package collections

import (
	"testing"

	"github.com/lmcas/lmcas/tests/internal/objects/collections"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
	"github.com/lmcas/lmcas/tests/internal/schedtest/maptest"
)

// Each number before the colon stands for a value that is there at the start.
func TestQueue(t *testing.T) {
	maptest.Explore(t, collections.Queue, schedtest.WithSections, 2, []string{"audit"},
		": Store | Store",
		"0: Store | Pop",        // it takes up links, or does not
		"0 0: Pop; Pop | Store", // it gives them up under a Push's hint
		"0 0: drain | Pop",
		"0 0: Pop | audit", // a link is cleared under a reader
		"0: pass | view",   // a link is cleared after the commit
		"0 0: Clear | Store",
	)
	t.Run("sampled", func(t *testing.T) { schedtest.SampleObject(t, collections.Queue, 20, schedtest.NothingRetired) })
}

func TestList(t *testing.T) {
	maptest.Explore(t, collections.List, schedtest.WithSections, 1, []string{"audit"},
		": Store 0 | Store 1",
		"0 1: Insert 2 0 | Insert 3 0", // both would be the first in the middle
		"0 1 2: Remove 1 | Move 2 1",
		"0 1 2: Front 2 | Remove 0",
		"0 1 2: Move 2 0 | audit",
		"0 1: Clear | Insert 2 0",
		"0 1: Clear | view",
	)
	t.Run("sampled", func(t *testing.T) { schedtest.SampleObject(t, collections.List, 20, schedtest.NothingRetired) })
}
