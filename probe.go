package lmcas

import "github.com/lmcas/lmcas/internal/probe"

func init() {
	probe.Colliding = func(n uint32) uint64 { return uint64(n)<<globalBits | globalMark }
	probe.Groups = countGroups
}

//go:norace
func countGroups() (total, retired int) {
	total = int(groupCount.Load())
	for id := range total {
		if g := groups[id].Load(); g != nil && len(g.keep) > 0 {
			retired++
		}
	}
	return total, retired
}
