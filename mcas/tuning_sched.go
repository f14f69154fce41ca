//go:build lmcas_sched

package mcas

// Under the test scheduler, three variables are a large transaction.
const (
	linearEntries = 1
	smallReads    = 2
	staleRuns     = 1
	agingPeriod   = 1 << 16
	patientRuns   = 3
	checkedTries  = 1
	slowGrowth    = 1024
	txBatch       = 1
	pooledLength  = 256
)
