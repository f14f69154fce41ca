//go:build (!amd64 && !arm64) || purego

package lmcas

import (
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/atom"
)

// The portable twin of cas_asm.go.

// hasPair is false: two words always go through a group, which is lock-free
// where a lock standing in for the instruction would not be.
const hasPair = false

func exchangePair(*atom.Uint64, uint64, uint64, uint64, uint64) (seen1, seen2 uint64) {
	panic("lmcas: internal error: no double-word instruction")
}

func loadPair(first *atom.Uint64) (v1, v2 uint64) { return exchangePair(first, 0, 0, 0, 0) }

// exchangeWord is a compare-and-swap that returns what it saw.
func exchangeWord(w *atom.Uint64, old, new uint64) (seen uint64) {
	for !w.CompareAndSwap(old, new) {
		if seen = w.Load(); seen != old {
			return seen
		}
	}
	return old
}

func prefetch[W any]([]*W) {}

// idle is only ever loaded, which the compiler may not leave out.
var idle atomic.Uint32

// pause spends about as long as n of the processor's spin hints.
func pause(n uint32) {
	for range 32 * n {
		idle.Load()
	}
}
