//go:build (!amd64 && !arm64) || purego

package lmcas

import (
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/machine"
)

// The portable twin of cas_asm.go.

const hasPair = machine.HasPair

func exchangePair(*atom.Uint64, uint64, uint64, uint64, uint64) (seen1, seen2 uint64) {
	panic("lmcas: internal error: no double-word instruction")
}

// exchangeWord is a compare-and-swap that returns what it saw.
func exchangeWord(w *atom.Uint64, old, new uint64) (seen uint64) {
	for !w.CompareAndSwap(old, new) {
		if seen = w.Load(); seen != old {
			return seen
		}
	}
	return old
}
