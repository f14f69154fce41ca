//go:build lmcas_sched

package cell

// Under the test scheduler, three writes are a large commit, and three writers too many.
const (
	largestInPlace = 1088
	deskRoom       = 2
	desksEach      = 2
	checkedTries   = 1
	quickLooks     = 2
)
