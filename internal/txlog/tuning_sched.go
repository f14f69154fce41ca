//go:build lmcas_sched

package txlog

// Under the test scheduler, three variables are a large transaction.
const (
	linearEntries = 1
	SmallReads    = 2
	agingPeriod   = 1 << 16
	patientRuns   = 2
	slowGrowth    = 1024
	pooledUndos   = 256
)
