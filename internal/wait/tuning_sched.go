//go:build lmcas_sched

package wait

import (
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/sched"
)

// Under the test scheduler nobody waits for a mark: such a wait only loads, so it
// would add schedules but no behaviour. A call starves at its second loss, and the
// clock ticks each time that it is read.
const (
	Patience        = 0
	BarrierPatience = 0
	WordPatience    = 0
	minBackoff      = 0
	maxBackoff      = 0
	turnBackoff     = 0

	quickRetries           = 1
	longStreak, streakGap  = 1, 0
	chanceWins             = 1
	fewLosses, manyLosses  = 2, 2
	starvingTime           = 0
	shortestClaim          = 4
	sleepersClaim          = 4
	longestWait            = 4
	longestRest            = 4
	longestClaim           = 4
	forgottenClaim         = 1 << 20
	napPauses, patientNaps = 1, 1 << 30
	mostNaps               = 1 << 30
)

const mostClaims = 2

var ticks atomic.Int64

func now() int64 { return ticks.Add(1) }

func init() {
	sched.OnStart(func() {
		ticks.Store(0)
		board = boardType{}
	})
}
