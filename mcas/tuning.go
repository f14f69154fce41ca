//go:build !lmcas_sched

package mcas

const (
	// linearEntries is the longest log that is searched instead of indexed.
	linearEntries = 16

	// smallReads is how many reads a transaction checks again rather than advance the clock.
	smallReads = 16

	// staleRuns is how many runs in a row go stale before the next starts from a snapshot.
	staleRuns = 2

	// pooledLength is the most hooks and undos that a log keeps room for between transactions.
	pooledLength = 256
)
