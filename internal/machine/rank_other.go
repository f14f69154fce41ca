//go:build !amd64 || purego

package machine

// MostRanked is 0, since only amd64 has Rank.
const MostRanked = 0
