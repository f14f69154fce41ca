package ordered_test

import (
	"testing"

	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

// litterStack leaves bytes that are not zero where the next calls will have their variables.
//
//go:noinline
func litterStack(i int) byte {
	var litter [16 << 10]byte
	for j := range litter {
		litter[j] = 0xAB
	}
	return litter[i]
}

// A search notices that it goes round by comparing bits, and the compiler need not copy a key's padding.
func TestInconsistentCompareIsNamedThoughKeysHavePadding(t *testing.T) {
	type key struct {
		kind int32
		n    float64
	}
	comparisons := 0
	m := ordered.NewFunc[key, int](func(a, b key) int { // no key equals itself
		comparisons++
		if comparisons > 1_000_000 {
			panic("it hangs")
		}
		if a.n < b.n {
			return -1
		}
		return 1
	})
	for i := range 100 {
		m.Store(key{n: float64(2 * i)}, i)
	}
	sought := key{kind: 0, n: 0}
	for name, search := range map[string]func(){
		"directly":         func() { litterStack(0); m.Ceiling(sought) },
		"in a transaction": func() { atomically(func(tx *mcas.Tx) { litterStack(0); m.Collection().Ceiling(tx, sought) }) },
	} {
		panics := 0
		for sought.n = 1; sought.n < 200; sought.n += 2 {
			comparisons = 0
			if recovered(search) != nil {
				panics++
				comparisons = 0
				testutil.Panics(t, "ordered", "inconsistent", search)
			}
		}
		if panics == 0 {
			t.Errorf("%s, no search went round", name)
		}
	}
}
