//go:build !purego

package lmcas

import (
	"github.com/klauspost/cpuid/v2"

	"github.com/lmcas/lmcas/internal/atom"
)

// hasPair is true on all of arm64, by one instruction or by an exclusive pair.
var hasPair = true

// hasLSE chooses the ARMv8.1 compare-and-swap instructions.
var hasLSE = cpuid.CPU.Has(cpuid.ATOMICS)

// loadPair loads the words that exchangePair swaps. Before ARMv8.4, no 16-byte
// load is atomic without a store.
func loadPair(first *atom.Uint64) (v1, v2 uint64) { return exchangePair(first, 0, 0, 0, 0) }
