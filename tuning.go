//go:build !lmcas_sched

package lmcas

// Waits count pauses, which take 10 to 40 ns on current processors.
const (
	// roomRecords is the largest operation that allocates nothing.
	roomRecords = 128

	// patience is how long a mark may stand before its group is helped: a few
	// cache misses. Longer waits hurt when the owner really has stalled.
	patience = 64

	// capturePatience is a capture's time for each of its words: one cache miss.
	capturePatience = 16

	// A loser stays away for some microseconds, long enough for the winner to
	// repay the cache misses that the next meeting will cost them both.
	minBackoff = 512
	maxBackoff = 8192

	// turnBackoff is Update's first wait. It is longer, because Update waits only
	// on words that it knows to be hot.
	turnBackoff = 1024

	// quickRetries is how many tries follow a wait at once: more than the one
	// that the thread in the lead gets.
	quickRetries = 2

	// chanceWins is how many Updates in a row must succeed for the next loss to
	// be retried at once.
	chanceWins = 8
)
