package table

import (
	"maps"
	"testing"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/keys"
	"github.com/lmcas/lmcas/internal/txlog"
)

func TestSpreadingKeepsEveryEntry(t *testing.T) {
	m := filled(500)
	want := audit(t, m).entries
	for key := range want {
		spreadKey(m.small(), key)
	}
	if c := audit(t, m); c.own != len(want) || !maps.Equal(c.entries, want) {
		t.Errorf("%d of %d entries have their own variables", c.own, len(c.entries))
	}
}

func spreadKey[K comparable, V, E any](t *typed[K, V, E], key K) {
	if cell.Load(&t.root).generation != nil {
		spread(t, keys.Hash(&t.hasher, key))
	}
}

// A run that reads a bucket which it has just spread checks all its earlier reads, and advances the clock.
func TestSpreadingRunSeldomChecksItsReads(t *testing.T) {
	needOrdinaryTuning(t)
	const n, losses = 20_000, 12
	m, hot, runs := filled(n), cell.New(0), 0
	var checks int
	txlog.Run(func(h *txlog.Handle) {
		txlog.Set(h, hot, txlog.Get(h, hot)+1)
		if runs++; runs <= 2*losses { // under a claim, a loss takes two runs
			cell.Store(hot, 0)
			return
		}
		start := cell.Now()
		for key := range n {
			get(m.small(), h, key)
		}
		checks = int(cell.Now() - start)
	})
	if own := audit(t, m).own; own != n || checks > n/10 {
		t.Errorf("it checks its reads %d times, and spreads %d of %d keys", checks, own, n)
	}
}
