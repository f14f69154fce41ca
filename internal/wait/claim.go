package wait

import (
	"runtime"
	"sync/atomic"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/machine"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// A Claim asks writers of some words to stand back, for a limited time, so that a
// call that keeps losing can finish. Its claimant reuses it while others may still
// be reading it; at worst, one of them then waits when it need not, or does not wait.
//
// Claims are hidden from the race detector, since they order nothing that users may rely on.
type Claim struct {
	age   atomic.Int64 // when the claimant first lost; it gives way only to older claims
	run   atomic.Int64 // the longest that its claimant has made
	start atomic.Int64
	until atomic.Int64
	words addresses

	scope proc.Scope // the claimant's run

	// These belong to that run's goroutine.
	hasRead func(address uint64) bool
	spoiled bool // by a write from inside the run
}

type boardType struct {
	_      cpu.CacheLinePad
	count  atom.Int64 // of claims: the one load that a writer pays while there are none
	claims [mostClaims]atom.Pointer[Claim]
	_      cpu.CacheLinePad

	// rested is when the next claim may begin. Each one that ends puts this off by
	// twice as long as it lasted, which leaves other writers most of the time.
	rested atomic.Int64
	_      cpu.CacheLinePad
}

var board boardType

// Quiet reports that there are no claims, so that a writer need not call StandBack.
func Quiet() bool {
	race.Disable()
	quiet := board.count.Load() == 0
	race.Enable()
	return quiet
}

// remaining returns the time until then, if that is in the near future, and otherwise
// 0. Under purego, a synctest bubble's times are decades from everyone else's.
func remaining(then, time int64) int64 {
	if left := then - time; left > 0 && left <= longestClaim {
		return left
	}
	return 0
}

// napUntil waits for done, or the deadline.
func napUntil(deadline func() int64, done func() bool) {
	for naps := 0; naps < mostNaps && !done() && remaining(deadline(), now()) > 0; naps++ {
		machine.Pause(napPauses)
		if naps >= patientNaps {
			runtime.Gosched() // the claimant may need this processor
		}
	}
}

// post puts c on the board for that long, unless the board is resting or full.
func (c *Claim) post(length int64) bool {
	time := now()
	if remaining(board.rested.Load(), time) > 0 {
		return false
	}
	c.start.Store(time)
	c.until.Store(time + length)
	for i := range board.claims {
		other := board.claims[i].Load()
		if other != nil && board.count.Load() >= mostClaims && remaining(other.until.Load(), time) == 0 {
			other.remove(i) // its claimant has stalled, and the place is needed
		}
		if board.claims[i].CompareAndSwap(nil, c) {
			board.count.Add(1)
			return true
		}
	}
	return false
}

// remove takes c from that place on the board, if it is still there.
func (c *Claim) remove(place int) {
	if board.claims[place].CompareAndSwap(c, nil) {
		board.count.Add(-1)
		time := now()
		lasted := min(max(min(time, c.until.Load())-c.start.Load(), 0), longestClaim)
		board.rested.Store(time + min(remaining(board.rested.Load(), time)+2*lasted, longestRest))
	}
}

// place returns where c is on the board, or -1.
func (c *Claim) place() int {
	for i := range board.claims {
		if board.claims[i].Load() == c {
			return i
		}
	}
	return -1
}

// Withdraw takes c off the board, if it is there.
func (c *Claim) Withdraw() {
	race.Disable()
	if place := c.place(); place >= 0 {
		c.remove(place)
	}
	race.Enable()
}

// Words lists the addresses of n words, by index. A zero stands for none.
type Words struct {
	Len int
	At  func(i int) uint64
}

// StandBack comes before a write to the words, and returns when no claim is in its
// way, or after longestWait. A writer with a claim of its own
// passes that, and otherwise nil.
//
//go:norace
func StandBack(own *Claim, words Words) (waited bool) {
	race.Disable()
	defer race.Enable()
	if insideClaimant(own, words) { // then waiting would only use its claim up
		return false
	}
	limit := now() + longestWait
	for i := range board.claims {
		c := board.claims[i].Load()
		switch {
		case c == nil || c == own:
		case !c.words.meet(words):
			if now()-c.until.Load() > forgottenClaim {
				c.remove(i)
			}
		case own == nil || c.Older(own):
			start := c.start.Load()
			gone := func() bool { return board.claims[i].Load() != c || c.start.Load() != start }
			napUntil(func() int64 { return min(c.until.Load(), limit) }, gone)
			waited = true
			if !gone() && remaining(c.until.Load(), now()) == 0 {
				c.remove(i)
			}
		}
	}
	return waited
}

// insideClaimant reports whether the write comes from within a run that has claimed
// its words, and tells that run if it has spoiled itself.
//
//go:norace
func insideClaimant(own *Claim, words Words) (inside bool) {
	for i := range board.claims {
		if c := board.claims[i].Load(); c != nil && c != own && c.words.meet(words) && c.scope.Inside() {
			inside = true
			for j := range words.Len {
				c.spoiled = c.spoiled || c.hasRead(words.At(j))
			}
		}
	}
	return inside
}

// PostForSleeper is for a writer that is about to wake c's claimant.
func (c *Claim) PostForSleeper() {
	race.Disable()
	c.post(min(sleepersClaim+2*c.run.Load(), longestWait))
	race.Enable()
}

// Older reports whether c goes before other.
func (c *Claim) Older(other *Claim) bool {
	race.Disable()
	defer race.Enable()
	return c.age.Load() < other.age.Load()
}
