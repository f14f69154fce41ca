package hashmap_test

import (
	"iter"
	"testing"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/mcas"
)

// The transaction replaces a table that was begun after its own, and that a loop is halfway through.
func TestLoopOutlastsARefillThatOverlapsAClear(t *testing.T) {
	const n = 200
	var m hashmap.Map[int, int]
	next, stop := iter.Pull2(m.All())
	defer stop()
	yields := map[int]int{}
	advance := func(steps int) {
		for range steps {
			if key, _, ok := next(); ok {
				yields[key]++
			}
		}
	}
	atomically(func(tx *mcas.Tx) {
		m.Collection().Clear(tx)
		for key := range n {
			m.Collection().Set(tx, key, 1)
		}
		if tx.Attempt() > 1 {
			return
		}
		m.Clear()
		for key := range n {
			m.Store(key, 0)
		}
		advance(n / 2)
	})
	advance(n)
	for key := range n {
		if yields[key] != 1 {
			t.Fatalf("key %d was yielded %d times", key, yields[key])
		}
	}
}
