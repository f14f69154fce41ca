//go:build !lmcas_sched

package txlog

const (
	// linearEntries is the longest table that is searched instead of indexed.
	linearEntries = 16

	// SmallReads is how many reads a run checks again rather than advance the clock.
	SmallReads = 16

	// agingPeriod is how often a small reader advances it all the same, so that variables
	// that nobody writes any more come to need no checks.
	agingPeriod = 1 << 16

	// patientRuns is the most runs in a row that go stale before the next has a view.
	patientRuns = 3

	// slowGrowth is the length from which a table takes so long to grow that a claim allows for it.
	slowGrowth = 1024

	// pooledUndos is the most that a log keeps room for between calls.
	pooledUndos = 256
)
