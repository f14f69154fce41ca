//go:build !purego

package lmcas

import (
	"github.com/klauspost/cpuid/v2"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/sched"
)

var (
	// hasPair is false only on the first few amd64 processors.
	hasPair = cpuid.CPU.Has(cpuid.CX16)

	// Intel and AMD guarantee that an aligned 16-byte load is atomic on their
	// processors with AVX. Other vendors have not.
	hasPairLoad = cpuid.CPU.Has(cpuid.AVX) && (cpuid.CPU.IsVendor(cpuid.Intel) || cpuid.CPU.IsVendor(cpuid.AMD))

	// PREFETCHW faults on Intel's first 64-bit processors, all far older than AVX.
	hasPrefetch = cpuid.CPU.Has(cpuid.AVX)
)

//go:noescape
func load128(addr *atom.Uint64) (v1, v2 uint64)

// loadPair loads the words that exchangePair swaps.
func loadPair(first *atom.Uint64) (v1, v2 uint64) {
	if !hasPairLoad {
		return exchangePair(first, 0, 0, 0, 0)
	}
	sched.Point(sched.Load, first)
	return load128(first)
}
