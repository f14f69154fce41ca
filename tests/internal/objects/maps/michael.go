package maps

import (
	"math/rand/v2"

	"github.com/lmcas/lmcas/examples/hashset/michael"
	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/tests/internal/objects/entries"
)

// Michael is the example's hash table, with "Store", "Delete" and "Load". Keys 0 to 2 share
// a list, and a node is reclaimed as early as is legal.
var Michael = Object{
	New: func() func(entries.Op) entries.Table {
		domain := hp.NewDomain(hp.WithFullFences(), hp.WithMaxDelay(0), hp.WithThreshold(1, 0))
		t := michael.NewTable(domain, 2, func(key int) uint64 { return uint64(key / 3) })
		methods := map[string]func(int) bool{"Store": t.Insert, "Delete": t.Delete, "Load": t.Contains}
		return func(op entries.Op) entries.Table { return entries.Answer(methods[op.Method](op.Key)) }
	},
	Step: func(s entries.Table, op entries.Op) (_, result entries.Table) {
		present := s[op.Key] != 0
		op.Value = 1
		s, _ = entries.Step(s, op)
		return s, entries.Answer(present != (op.Method == "Store"))
	},
	Random: func(r *rand.Rand) entries.Op {
		methods := []string{"Store", "Store", "Delete", "Delete", "Load"}
		return entries.Op{Method: methods[r.IntN(len(methods))], Key: r.IntN(len(entries.Table{}))}
	},
}
