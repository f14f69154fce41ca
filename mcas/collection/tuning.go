//go:build !lmcas_sched

package collection

import (
	"math/rand/v2"

	"github.com/lmcas/lmcas/internal/keys"
)

const (
	// A Map's branch has 2^branchBits slots. A leaf splits above leafEntries, and a
	// branch becomes a leaf again at half that.
	branchBits  = 4
	leafEntries = 8

	// How many Vars share a count. More make conflicts rarer, and reading it slower.
	counterStripes = 64
	mapStripes     = 32
	removalStripes = 4
)

func anyOf(n int) int { return rand.IntN(n) }

// If hashes were uniform, all of a map's leaves would split at about the same size, and
// the memory for each key would swing by half as it grew. So a quarter of the keys each
// are packed 1, 2, 4 and 8 times as densely, and split at different times.
func hash[K comparable](key K) uint64 {
	h := keys.Hash(key)
	return (h | 1<<63) >> (h >> 32 % 4)
}
