package compat

import (
	"errors"
	"sync"
	"testing"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

// In 3c1ecfe each value of a collection.Map had a variable of its own. So to overwrite a key
// defeated only a body that had read its value.

// overwrite sets the keys below n in a transaction of its own, but for one.
func overwrite(t *testing.T, m *collection.Map[int, int], n, spared int) {
	mustCommit(t, func(tx *mcas.Tx) {
		for key := range n {
			if key != spared {
				m.Set(tx, key, 1)
			}
		}
	})
}

func mapOf(t *testing.T, n int) *collection.Map[int, int] {
	m := new(collection.Map[int, int])
	overwrite(t, m, n, -1)
	return m
}

// mostRuns is about twice what it takes for a call's maps to keep all their keys apart.
const mostRuns = 30

func mustCommit(t *testing.T, body func(*mcas.Tx)) {
	t.Helper()
	err := mcas.Atomically(func(tx *mcas.Tx) error {
		if tx.Attempt() > mostRuns {
			return errors.New("the body keeps losing")
		}
		body(tx)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestSetDoesNotReadTheValueThatItReplaces(t *testing.T) {
	m := mapOf(t, 1)
	mustCommit(t, func(tx *mcas.Tx) {
		m.Set(tx, 0, 2)
		overwrite(t, m, 1, -1)
	})
	mustCommit(t, func(tx *mcas.Tx) {
		if value, _ := m.Get(tx, 0); value != 2 {
			t.Errorf("the later commit leaves %d", value)
		}
	})
}

// The wait stands for a body that is slower than any claim, beside a steady writer.
func TestBodyOutlastsAnotherGoroutineThatOverwritesOtherKeys(t *testing.T) {
	const n = 1500
	m := mapOf(t, 2*n)
	mustCommit(t, func(tx *mcas.Tx) {
		for key := n; key < 2*n; key++ {
			m.Set(tx, key, 2)
		}
		var writer sync.WaitGroup
		writer.Go(func() { overwrite(t, m, n, -1) })
		writer.Wait()
	})
}

func TestLoopThatStopsReadsNoOtherValue(t *testing.T) {
	const n = 3 // which share a bucket
	m := mapOf(t, n)
	mustCommit(t, func(tx *mcas.Tx) {
		for key := range m.All(tx) {
			m.Delete(tx, key)
			overwrite(t, m, n, key)
			break
		}
	})
}

// The table splits buckets in the body's own log, some before the body has used a key of theirs.
func TestBodyThatAddsManyKeysReadsNoOtherValue(t *testing.T) {
	const n = 2000
	m := mapOf(t, n)
	mustCommit(t, func(tx *mcas.Tx) {
		for key := n; key < 4*n; key++ {
			m.Set(tx, key, 2)
		}
		overwrite(t, m, n, -1)
	})
}

// A loop that meets a long gap merges buckets, some of which hold no key that the body has used.
func TestBodyThatRemovesManyKeysReadsNoOtherValue(t *testing.T) {
	const n, kept, loops = 12_000, 400, 100
	m := mapOf(t, n)
	mustCommit(t, func(tx *mcas.Tx) {
		for key := kept; key < n; key++ {
			m.Delete(tx, key)
		}
		given := map[int]bool{}
		for range loops {
			for key := range m.All(tx) {
				given[key] = true
				break
			}
		}
		mustCommit(t, func(nested *mcas.Tx) {
			for key := range kept {
				if !given[key] {
					m.Set(nested, key, 2)
				}
			}
		})
	})
}

// The call's losses are to no map. To rearrange one whose Len it has read would cost it a run for each.
func TestBodyThatHasLostOftenIsNotDefeatedByItsMaps(t *testing.T) {
	const losses = mostRuns / 2
	var maps [200]*collection.Map[int, int]
	for i := range maps {
		maps[i] = mapOf(t, 1)
	}
	hot := mcas.NewVar(0)
	mustCommit(t, func(tx *mcas.Tx) {
		hot.Set(tx, hot.Get(tx)+1)
		for _, m := range maps {
			m.Set(tx, 0, m.Len(tx))
		}
		if tx.Attempt() <= losses {
			var rival sync.WaitGroup
			rival.Go(func() { mustCommit(t, func(tx *mcas.Tx) { hot.Set(tx, 0) }) })
			rival.Wait()
		}
	})
}
