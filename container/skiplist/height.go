//go:build !lmcas_sched

package skiplist

import (
	"math/bits"
	"math/rand/v2"
)

// maxHeight suits about 4^16 keys.
const maxHeight = 16

// randomHeight gives each level a quarter of the nodes of the one below.
func randomHeight[K any](K) int { return min(1+bits.TrailingZeros32(rand.Uint32())/2, maxHeight) }
