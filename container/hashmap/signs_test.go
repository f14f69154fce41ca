package hashmap_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/mcas"
)

// Store replaces a key with an equal one, and Set leaves it. So in either order, the key ends as Store's.
func TestSetDoesNotUndoTheSignOfAStore(t *testing.T) {
	negative := math.Copysign(0, -1)
	for _, keys := range [][2]any{{0.0, negative}, {negative, 0.0}} {
		var m hashmap.Map[any, any]
		first, stored := keys[0], keys[1]
		m.Store(first, 1)
		loseOn(&m, first)
		runsWith(func(tx *mcas.Tx) { m.Collection().Set(tx, first, 2) }, func() { m.Store(stored, 3) })
		for key, value := range m.All() {
			if fmt.Sprint(key) != fmt.Sprint(stored) || value != 2 || m.Len() != 1 {
				t.Errorf("one of %d keys is %v with %v, want only %v with 2", m.Len(), key, value, stored)
			}
		}
	}
}

func TestStoreOfAnEqualKeyDefeatsNoSet(t *testing.T) {
	var m hashmap.Map[any, any]
	newKey := func() any { return [2]any{fmt.Sprint(1234), math.Copysign(0, -1)} }
	m.Store(newKey(), 1)
	loseOn(&m, newKey())
	runs := runsWith(func(tx *mcas.Tx) { m.Collection().Set(tx, newKey(), 2) }, func() { m.Store(newKey(), 3) })
	if runs != 1 {
		t.Errorf("%d runs", runs)
	}
}
