//go:build !lmcas_sched

package mcas

const (
	// linearEntries is the longest log that is searched instead of indexed.
	linearEntries = 16

	// smallReads is how many reads a transaction checks again rather than advance the clock.
	smallReads = 16

	// agingPeriod is how often a small reader advances it all the same, so that variables
	// that nobody writes any more come to need no checks.
	agingPeriod = 1 << 16

	// staleRuns is how many runs in a row go stale before the next starts from a snapshot.
	staleRuns = 2

	// patientRuns is how many go stale before that snapshot is taken whatever it costs.
	patientRuns = 24

	// checkedTries is how many times a commit only checks what it read, before it marks that too.
	checkedTries = 3

	// slowGrowth is the length from which a table takes so long to grow that a claim allows for it.
	slowGrowth = 1024

	// txBatch is how many Tx values are allocated together.
	txBatch = 64

	// pooledLength is the most hooks and undos that a log keeps room for between transactions.
	pooledLength = 256
)
