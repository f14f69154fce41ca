package sleep

import (
	"context"
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/wait"
)

// A Ticket is a place in the queues; the lowest goes first. The zero Ticket is none.
type Ticket uint64

var tickets atomic.Uint64

// NewTicket returns the last place.
func NewTicket() Ticket {
	race.Disable()
	defer race.Enable()
	return Ticket(tickets.Add(1))
}

// A Sleeper is one sleep. It joins its lists, looks at their variables once more, sleeps,
// leaves, and is dropped from the lists.
type Sleeper struct {
	ticket Ticket
	claim  *wait.Claim   // for its waker to post, if it is starving
	signal chan struct{} // with room for one, so that waking never blocks

	// waker is nil until the sleep ends. Only whoever sets it may signal: the channel
	// of a sleeper that has left may belong to a synctest bubble that has ended.
	waker atom.Pointer[List]
}

// nobody is the waker of a sleeper that has left.
var nobody = new(List)

// New returns a sleeper. Its functions may use whatever the caller has done so far.
//
//go:norace
func New(ticket Ticket, claim *wait.Claim) *Sleeper {
	race.Disable()
	s := &Sleeper{ticket: ticket, claim: claim, signal: make(chan struct{}, 1)}
	race.Enable()
	race.Release(s)
	return s
}

// Sleep returns when s has been woken, or ctx has ended.
func (s *Sleeper) Sleep(ctx context.Context) {
	if sched.Active() {
		sched.Block(func() bool { return len(s.signal) > 0 || ctx.Err() != nil })
	}
	select {
	case <-s.signal:
	case <-ctx.Done():
	}
}

// Leave ends the sleep, and returns the list that had ended it already, or nil.
func (s *Sleeper) Leave() *List {
	race.Disable()
	waker := s.waker.Swap(nobody)
	race.Enable()
	race.Acquire(&s.signal) // from those that have called its functions
	return waker
}

// wake reports whether s was still asleep. If it goes first, its claim is posted.
//
//go:norace
func (s *Sleeper) wake(from *List, goesFirst bool) bool {
	if !s.waker.CompareAndSwap(nil, from) {
		return false
	}
	if goesFirst && s.claim != nil {
		// We post and then look at the sleeper; it leaves and then looks at the board.
		s.claim.PostForSleeper()
		if s.waker.Load() == nobody {
			s.claim.Withdraw()
		}
	}
	sched.Point(sched.Store, s)
	s.signal <- struct{}{}
	return true
}

// Accepts calls ready, which may be nil. It takes a panic for a yes, so that the sleeper
// meets it in its own body.
func Accepts(ready func() bool) (yes bool) {
	if ready == nil {
		return true
	}
	defer func() {
		if recover() != nil {
			yes = true
		}
	}()
	return ready()
}
