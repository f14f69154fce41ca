//go:build !lmcas_sched

package skiplist

import (
	"math/bits"
	"math/rand/v2"
)

// maxHeight suits about 4^16 keys. All but one node in 256 are no taller than lowLevels.
const maxHeight, lowLevels = 16, 4

// randomHeight gives each level a quarter of the nodes of the one below.
func randomHeight[K any](K) int { return min(1+bits.TrailingZeros32(rand.Uint32())/2, maxHeight) }
