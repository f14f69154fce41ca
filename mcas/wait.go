package mcas

import (
	"context"
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/wait"
)

// A write wakes all of its cell's plain sleepers, but only the first of those that
// Await a value and accept this one. That one holds the baton: whatever becomes of
// it, it wakes the next that accepts what the cell then holds.
//
// Waiting is hidden from the race detector, as package race describes, but for the
// edges between a sleeper and whoever calls its predicate.

// A sleeper is one sleep of one transaction, on all the cells that it read.
type sleeper struct {
	ticket uint64        // from the transaction's first sleep; the lowest goes first
	claim  *wait.Claim   // for its waker to post, if it is starving
	signal chan struct{} // with room for one, so that waking never blocks

	// waker is nil until the sleep ends. Only whoever sets it may signal: the channel
	// of a sleeper that has left may belong to a synctest bubble that has ended.
	waker atom.Pointer[cell]
}

var (
	tickets atomic.Uint64
	nobody  = new(cell) // the waker of a sleeper that has left
)

// due reports whether a run that has retried should be made again.
func (l *log) due() bool {
	for i := range l.entries {
		if e := &l.entries[i]; e.read {
			if b := e.cell.current.Load(); b != e.seen && accepts(l.predicate(e), b) {
				return true
			}
		}
	}
	return false
}

// predicate returns nil if any write to e's cell wakes the run.
func (l *log) predicate(e *entry) func(*box) bool {
	if e.gotten {
		return nil
	}
	return l.awaits[e.awaited-1]
}

// accepts takes a panic for a yes, so that the sleeper meets it in its own body.
func accepts(ready func(*box) bool, b *box) (yes bool) {
	if ready == nil {
		return true
	}
	defer func() {
		if recover() != nil {
			yes = true
		}
	}()
	return ready(b)
}

// sleep returns when the run is due, or ctx has ended.
func (l *log) sleep(ctx context.Context) {
	count(sleeps)
	for due := false; !due && ctx.Err() == nil; {
		s := l.newSleeper(l.turn.Sleeping(l.words(false)))
		l.passBaton()
		race.Release(s) // for whoever calls the predicates
		l.eachRead(func(e *entry) { e.cell.join(s, l.predicate(e)) })
		if !l.due() { // after joining: a writer that we miss here finds us
			s.sleep(ctx)
		}
		waker := s.leave()
		l.eachRead(func(e *entry) {
			if e.cell.drop(s, e.gotten); e.cell == waker && !e.gotten {
				l.baton = waker
			}
		})
		race.Acquire(&s.signal)
		l.turn.Woken()
		// The value may be gone again; or a slow waker woke us for a write that we saw.
		due = l.due()
	}
}

//go:norace
func (l *log) newSleeper(claim *wait.Claim) *sleeper {
	race.Disable()
	defer race.Enable()
	if l.ticket == 0 {
		l.ticket = tickets.Add(1)
	}
	return &sleeper{ticket: l.ticket, claim: claim, signal: make(chan struct{}, 1)}
}

func (l *log) eachRead(f func(*entry)) {
	for i := range l.entries {
		if e := &l.entries[i]; e.read {
			f(e)
		}
	}
}

func (l *log) passBaton() {
	if c := l.baton; c != nil {
		l.baton = nil
		c.wakeNext()
	}
}

func (s *sleeper) sleep(ctx context.Context) {
	if sched.Active() {
		sched.Block(func() bool { return len(s.signal) > 0 || ctx.Err() != nil })
	}
	select {
	case <-s.signal:
	case <-ctx.Done():
	}
}

// leave ends the sleep, and returns the cell that had ended it already, or nil.
func (s *sleeper) leave() *cell {
	race.Disable()
	defer race.Enable()
	return s.waker.Swap(nobody)
}

// wake reports whether s was still asleep. If it goes first, its claim is posted.
//
//go:norace
func (s *sleeper) wake(from *cell, goesFirst bool) bool {
	if !s.waker.CompareAndSwap(nil, from) {
		return false
	}
	if goesFirst && s.claim != nil {
		// We post and then look at the sleeper; it leaves and then looks at the board.
		if s.claim.PostForSleeper(); s.waker.Load() == nobody {
			s.claim.Withdraw()
		}
	}
	sched.Point(sched.Store, s)
	s.signal <- struct{}{}
	return true
}

// hasSleepers follows every write. We write and then look for sleepers; they join
// and then look at the cell.
func (c *cell) hasSleepers() bool {
	race.Disable()
	found := c.sleepers.Load() != nil
	race.Enable()
	return found
}

// wake follows a write.
//
//go:norace
func (c *cell) wake() {
	var plain *queue
	c.edit(func(s sleepers) sleepers { plain, s.plain = s.plain, nil; return s })
	race.Disable()
	if starving := plain.mostStarved(); starving != nil {
		starving.wake(c, true)
	}
	plain.each(func(at *queue) bool { at.wake(c, false); return true })
	race.Enable()
	c.wakeNext()
}

// wakeNext wakes the longest sleeper that awaits what c holds.
func (c *cell) wakeNext() {
	if awaiting := c.awaiting(); awaiting != nil {
		b := c.current.Load()
		race.Disable()
		awaiting.each(func(at *queue) bool { return !at.accepts(b) || !at.wake(c, true) })
		race.Enable()
	}
}
