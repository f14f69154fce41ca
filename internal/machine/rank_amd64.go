//go:build !purego

package machine

import (
	"math"

	"golang.org/x/sys/cpu"
)

// HasRank reports whether Rank can succeed.
var HasRank = cpu.X86.HasAVX2

// MostRanked is the most keys that Rank takes.
const MostRanked = 128

// rankedTogether is how many keys one pass of the assembly ranks.
const rankedTogether = 32

// Rank gives each of the first n keys its place in ascending order, unless two are equal.
// It overwrites the rest of both arrays. It compares every pair, eight at a time and with no
// branch on the result, which for so few is several times faster than a sort.
func Rank(keys, ranks *[MostRanked]int32, n int) (distinct bool) {
	if !HasRank {
		return false
	}
	for i := n; i%rankedTogether != 0; i++ {
		keys[i] = math.MinInt32 // which ranks as 0
	}
	sum := 0
	for first := 0; first < n; first += rankedTogether {
		sum += rankSome(keys, n, (*[rankedTogether]int32)(keys[first:]), (*[rankedTogether]int32)(ranks[first:]))
	}
	return sum == n*(n-1)/2 // each pair counts once, unless it is equal
}

//go:noescape
func rankSome(keys *[MostRanked]int32, n int, some, ranks *[rankedTogether]int32) (sum int)
