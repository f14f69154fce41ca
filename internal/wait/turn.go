package wait

import "github.com/lmcas/lmcas/internal/race"

// A Turn decides what an Update or a transaction does after it has lost a race. It
// is passed from call to call on a processor. The zero value is ready.
//
// A loss after many wins is chance, and is retried at once. Losses close together
// mean hot words, on which one thread is best left alone for a while, so the loser
// backs off. But a slow call among quick ones would then lose for ever. So a call
// that starves claims its words, and other writers stand back.
type Turn struct {
	wins   int // calls since the last loss, up to chanceWins
	losses int // in this call, since it last slept
	sleeps int // in this call

	backoff Backoff
	since   int64 // this call's first loss or sleep
	started int64 // its latest run's start
	longest int64 // of its runs

	claim  *Claim // this call's, if it has ever starved
	spare  *Claim // from an earlier call
	posted bool   // claim has been put on the board for the latest run
	chosen bool   // by the writer that ended its sleep
	covers int    // calls of Cover
}

// End ends a call, whether it has won or given up.
func (t *Turn) End() {
	if t.losses|t.sleeps != 0 {
		t.reset()
	} else if t.wins < chanceWins {
		t.wins++
	}
}

func (t *Turn) reset() {
	if t.claim != nil {
		t.withdraw()
		race.Disable()
		t.claim.words.empty()
		race.Enable()
		t.spare = t.claim
	}
	*t = Turn{spare: t.spare}
}

func (t *Turn) withdraw() {
	if t.posted {
		t.claim.Withdraw()
		t.posted = false
	}
}

// StandBack comes before each try to write the words, unless the board is Quiet.
func (t *Turn) StandBack(words Words) {
	var own *Claim
	if t.posted {
		own = t.claim
	}
	if StandBack(own, words) {
		t.wins = 0 // so that, if it now loses, the other keeps the lead for a while
	}
}

// count adds one to losses or sleeps, and reports whether the call is starving.
func (t *Turn) count(setbacks *int) (starving bool) {
	time := now()
	if t.losses|t.sleeps == 0 {
		t.since = time
	} else {
		t.longest = max(t.longest, time-t.started)
	}
	*setbacks++
	return *setbacks >= manyLosses || *setbacks >= fewLosses && time-t.since >= starvingTime
}

// Lost follows a run that used the words and came to nothing, and returns when it
// is time for the next.
func (t *Turn) Lost(words Words) {
	chance := t.wins == chanceWins
	starving := t.count(&t.losses)
	if t.losses == 1 { // the more cache lines change hands, the longer a turn must be to repay that
		t.backoff.pauses = uint32(min(turnBackoff/2*(1+words.Len/8), maxBackoff/2))
	}
	t.wins = 0
	switch {
	case starving:
		t.starve(words)
	case !chance:
		t.backoff.Wait()
	}
	t.started = now()
}

// cover readies the claim, and adds the words to it.
func (t *Turn) cover(words Words) {
	if t.claim == nil {
		if t.claim, t.spare = t.spare, nil; t.claim == nil {
			t.claim = new(Claim)
		}
	}
	race.Disable()
	t.claim.age.Store(t.since)
	t.claim.run.Store(t.longest)
	for i := range words.Len {
		t.claim.words.add(words.At(i))
	}
	race.Enable()
}

func (t *Turn) starve(words Words) {
	t.withdraw()
	t.cover(words)
	race.Disable()
	defer race.Enable()
	// Runs are wasted while the board rests. But its rest may follow a stranger's long
	// claim, so wait no longer than this call has taken already.
	time := now()
	limit := time + min(time-t.since, longestRest)
	napUntil(func() int64 { return min(board.rested.Load(), limit) }, never)
	if now() == time {
		board.rested.Store(time) // the clock stands still, as a bubble's does under purego
	}
	if t.posted = t.claim.post(min(max(2*t.longest, shortestClaim), longestWait)); t.posted {
		Until(Patience, never) // for writers that have just looked at the board
	} else {
		t.backoff.Wait()
	}
}

// Claiming reports whether the run that is starting has a claim.
func (t *Turn) Claiming() bool { return t.posted }

// Cover adds a word to that claim, before the run reads it. A run that goes on
// finding words is longer than the last, and so its claim grows longer too.
func (t *Turn) Cover(address uint64) {
	race.Disable()
	c := t.claim
	c.words.add(address)
	if t.covers++; t.covers%32 == 0 {
		t.stretch(now() - c.start.Load())
	}
	race.Enable()
}

// Stretch is for a run with a claim that is about to allocate much memory.
func (t *Turn) Stretch() {
	race.Disable()
	t.stretch(longestWait)
	race.Enable()
}

func (t *Turn) stretch(by int64) {
	c := t.claim
	c.until.Store(max(c.until.Load(), min(now()+min(by, longestWait), c.start.Load()+longestClaim)))
}

// Watch makes a run that has a claim, and reports whether the run itself wrote to a
// word of which hasRead said yes. That is called only on the run's goroutine.
//
//go:norace
func (t *Turn) Watch(run func(), hasRead func(address uint64) bool) (spoiled bool) {
	c := t.claim
	c.hasRead, c.spoiled = hasRead, false
	c.scope.Run(run)
	c.hasRead = nil
	return c.spoiled
}

// Sleeping comes before a call sleeps until one of the words is written. If it has
// been woken in vain too often, Sleeping returns a claim for its waker to post.
func (t *Turn) Sleeping(words Words) *Claim {
	t.withdraw()
	if t.chosen && t.losses == 0 { // it went first and found nothing, so it goes to the back
		t.reset()
	}
	starving := t.count(&t.sleeps)
	t.losses = 0
	if !starving {
		return nil
	}
	t.cover(words)
	return t.claim
}

// Woken follows that sleep.
func (t *Turn) Woken() {
	race.Disable()
	t.posted = t.claim != nil && t.claim.place() >= 0
	race.Enable()
	t.chosen = t.posted
	t.started, t.backoff = now(), Backoff{}
}

func never() bool { return false }
