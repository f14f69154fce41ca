//go:build (amd64 || arm64) && !purego

package lmcas

import (
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/machine"
	"github.com/lmcas/lmcas/internal/sched"
)

// What amd64 and arm64 both have in assembly. Each routine is described there.
// For a 64-bit compare-and-swap that only needs a yes or no, the compiler's
// intrinsic is faster than a call.

// These are copies that the assembly can name.
var hasPair, hasLSE = machine.HasPair, machine.HasLSE

var _ = hasLSE

//go:noescape
func cas64(addr *atom.Uint64, old, new uint64) (seen uint64)

//go:noescape
func cas128(addr *atom.Uint64, old1, old2, new1, new2 uint64) (seen1, seen2 uint64)

// exchangeWord is a compare-and-swap that returns what it saw.
func exchangeWord(w *atom.Uint64, old, new uint64) (seen uint64) {
	if sched.Enabled {
		sched.Point(sched.Modify, w)
	}
	return cas64(w, old, new)
}

// exchangePair is exchangeWord for first, which is aligned to 16 bytes, and the
// word after it. It needs hasPair.
func exchangePair(first *atom.Uint64, old1, old2, new1, new2 uint64) (seen1, seen2 uint64) {
	if sched.Enabled {
		sched.Point(sched.Modify, first)
	}
	return cas128(first, old1, old2, new1, new2)
}
