//go:build lmcas_sched

package lmcas

// Under the test scheduler, three words are a large operation, and nobody
// waits: a wait only loads, so it would add schedules but no behaviour.
const (
	roomRecords     = 2
	patience        = 0
	capturePatience = 0
	minBackoff      = 0
	maxBackoff      = 0
	turnBackoff     = 0
	quickRetries    = 1
	chanceWins      = 1
)
