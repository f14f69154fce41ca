//go:build !lmcas_sched

package wait

import (
	"time"

	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// These count pauses, which take 10 to 40 ns on current processors.
const (
	// Patience is how long a mark may stand before its group is helped: a few
	// cache misses. Longer waits hurt when the owner really has stalled.
	Patience = 64

	// BarrierPatience is added if helping would take a barrier, which costs about as much.
	BarrierPatience = 128

	// WordPatience is an operation's time for each of its words: one cache miss. If it is too
	// short, running owners are helped, and each helper that is then parked holds up a group.
	WordPatience = 16 * race.Slowdown

	// A loser stays away for some microseconds, long enough for the winner to
	// repay the cache misses that the next meeting will cost them both.
	minBackoff = 512
	maxBackoff = 8192

	// turnBackoff is a Turn's first wait. It is longer, because a Turn waits only
	// on words that it knows to be hot.
	turnBackoff = 1024
)

const (
	// quickRetries is how many tries follow a wait at once: more than the one
	// that the thread in the lead gets.
	quickRetries = 2

	// chanceWins is how many calls in a row must succeed for the next loss to
	// be retried at once.
	chanceWins = 8

	// A streak is long when it has more losses than a Backoff lets pass, each within streakGap of the last.
	longStreak = quickRetries + 2
	streakGap  = int64(3 * time.Microsecond)

	// A call starves when it has lost manyLosses times, or fewLosses over starvingTime.
	fewLosses, manyLosses = 3, 6
	starvingTime          = int64(time.Millisecond)

	// A claim lasts for twice the claimant's run, from shortestClaim up to longestWait,
	// and a sleeper's long enough for it to wake. A run that shows progress can stretch
	// it to longestClaim, but no one write waits for more than longestWait.
	shortestClaim = int64(10 * time.Microsecond)
	sleepersClaim = int64(time.Millisecond)
	longestWait   = int64(10 * time.Millisecond)
	longestClaim  = 4 * longestWait

	// longestRest is the most that one claim puts off the next.
	longestRest = 2 * longestWait

	// forgottenClaim is how long after its end a claim that is in nobody's way is removed.
	forgottenClaim = int64(time.Second)

	// A wait looks at the clock after each nap, and yields from its patientNaps on.
	napPauses, patientNaps = 8, 64

	// mostClaims fill one cache line with their count.
	mostClaims = 7

	// mostNaps bounds a wait even if the clock stands still.
	mostNaps = 1 << 16
)

func now() int64 { return proc.Nanotime() }
