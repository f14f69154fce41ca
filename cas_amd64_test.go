//go:build !purego

package lmcas

import (
	"testing"

	"github.com/lmcas/lmcas/internal/machine"
)

func TestOlderProcessors(t *testing.T) {
	for name, feature := range map[string]*bool{"no CX16": &hasPair, "no atomic load": &machine.HasPairLoad} {
		t.Run(name, func(t *testing.T) {
			defer func(was bool) { *feature = was }(*feature)
			*feature = false
			TestPairHoldsEveryValue(t)
			TestPairIsNeverTorn(t)
			TestWordHoldsEveryValue(t)
		})
	}
}
