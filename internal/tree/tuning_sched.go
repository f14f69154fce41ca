//go:build lmcas_sched

package tree

// Under the test scheduler, a leaf splits at its second key, and the top at the fourth.
const (
	slotCount                    = 2
	largestInSlot                = 40
	sparse                       = 0
	mostMerged                   = 1
	clearTrend, strongestTrend   = 3, 16
	edgeKeys                     = 1
	fewestChildren, mostChildren = 2, 3
)
