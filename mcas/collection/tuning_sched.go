//go:build lmcas_sched

package collection

// Under the test scheduler, a run must repeat.
const (
	counterStripes = 1
	middleStripes  = 1
)

func anyOf(int) int { return 0 }
