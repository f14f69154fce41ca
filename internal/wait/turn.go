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
	losses int // in this call

	backoff Backoff
	since   int64 // this call's first loss
	started int64 // its latest run's start
	longest int64 // of its runs

	claim  *Claim // this call's, if it has ever starved
	spare  *Claim // from an earlier call
	posted bool   // claim has been put on the board for the latest run
	covers int    // calls of Cover
}

// End ends a call, whether it has won or given up.
func (t *Turn) End() {
	if t.losses > 0 {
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
		race.Disable()
		t.claim.withdraw()
		race.Enable()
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

// count counts a loss, and reports whether the call is starving.
func (t *Turn) count() (time int64, starving bool) {
	time = now()
	if t.losses++; t.losses == 1 {
		t.since, t.backoff.pauses = time, turnBackoff/2
	} else {
		t.longest = max(t.longest, time-t.started)
	}
	return time, t.losses >= manyLosses || t.losses >= fewLosses && time-t.since >= starvingTime
}

// Lost follows a run that used the words and came to nothing, and returns when it
// is time for the next.
func (t *Turn) Lost(words Words) {
	chance := t.wins == chanceWins
	time, starving := t.count()
	switch t.wins = 0; {
	case starving:
		t.starve(time, words)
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
	t.claim.words.grow(words.Len)
	for i := range words.Len {
		t.claim.words.add(words.At(i))
	}
	race.Enable()
}

func (t *Turn) starve(time int64, words Words) {
	t.withdraw()
	t.cover(words)
	race.Disable()
	defer race.Enable()
	// Runs are wasted while the board rests. But its rest may follow a stranger's long
	// claim, so wait no longer than this call has taken already.
	limit := time + (time - t.since)
	napUntil(func() int64 { return min(board.rested.Load(), limit) }, func() bool { return false })
	if t.posted = t.claim.post(min(max(2*t.longest, shortestClaim), longestClaim)); t.posted {
		Until(Patience, func() bool { return false }) // for writers that have just looked at the board
	} else {
		t.backoff.Wait()
	}
}

// Claiming reports whether the run that is starting has a claim.
func (t *Turn) Claiming() bool { return t.posted }

// mostCovered is where Cover stops adding words, which would slow a long run down.
// Any writer that is in its way often will by then have met one of them.
const mostCovered = 4096

// Cover adds a word to that claim, before the run reads it. A run that goes on
// finding words is longer than the last, and so its claim grows longer too.
func (t *Turn) Cover(address uint64) {
	race.Disable()
	c := t.claim
	if c.words.count < mostCovered {
		c.words.add(address)
	}
	if t.covers++; t.covers%32 == 0 {
		start := c.start.Load()
		c.until.Store(max(c.until.Load(), start+min(2*(now()-start), longestClaim)))
	}
	race.Enable()
}

// Watch makes a run that has a claim, and reports whether the run itself wrote to
// one of the claimed words.
func (t *Turn) Watch(run func()) (spoiled bool) {
	t.claim.scope.Run(run)
	race.Disable()
	defer race.Enable()
	return t.claim.spoiled.Swap(false)
}

// Sleeping comes before a call sleeps until one of the words is written. If it has
// been woken in vain too often, Sleeping returns a claim for its waker to post.
func (t *Turn) Sleeping(words Words) *Claim {
	if t.posted { // a claim did not help, so it goes to the back
		t.reset()
	}
	if _, starving := t.count(); !starving {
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
	t.started, t.backoff = now(), Backoff{pauses: turnBackoff / 2}
}
