//go:build lmcas_sched

package collection

import (
	"math/bits"

	"github.com/lmcas/lmcas/internal/keys"
)

// Under the test scheduler, a map resizes at its second key, and a run must repeat.
const (
	branchBits     = 1
	leafEntries    = 1
	counterStripes = 1
	mapStripes     = 2
	removalStripes = 1
)

func anyOf(int) int { return 0 }

func hash[K comparable](key K) uint64 {
	if n, ok := any(key).(int); ok {
		return bits.Reverse64(uint64(n)) | uint64(n)/2%2
	}
	return keys.Hash(key)
}
