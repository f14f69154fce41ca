package tree

import (
	"testing"

	"github.com/lmcas/lmcas/internal/table"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/internal/txlog"
)

// Each try has the direct calls start on another stripe, so that one is the transactions' own.
func TestWritersThatShareAStripeSoonPart(t *testing.T) {
	needOrdinaryTuning(t)
	testutil.OneProcessor(t)
	const insertions, far = 20, 1_000_000
	for stripe := range len(table.Stripes{}) {
		tree := newIntTree()
		for key := range 200 {
			store(tree, key*1000)
		}
		addStripes(tree.small())
		conflicts := 0
		for i := range insertions {
			item := writers.Get()
			item.Value.Stripe = uint64(stripe)
			item.Put()
			runs := 0
			txlog.Run(func(h *txlog.Handle) {
				tree.Set(h, -1-i, 0)
				runs++
				if runs == 1 {
					store(tree, far+i)
				}
			})
			conflicts += runs - 1
		}
		if conflicts > insertions/2 {
			t.Errorf("beside stripe %d, %d of %d insertions conflict", stripe, conflicts, insertions)
		}
	}
}
