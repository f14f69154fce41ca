package sleep

import "github.com/lmcas/lmcas/internal/race"

// A queue is sleepers in order of ticket: an immutable treap (Seidel and Aragon,
// 1996). One that sleeps again goes back to its old place, which a list could not offer.
type queue struct {
	sleeper      *Sleeper
	ready        func() bool
	older, newer *queue
}

// above is the treap's heap order, by a hash of the ticket.
//
//go:norace
func (s *Sleeper) above(other *Sleeper) bool {
	return s.ticket*0x9E3779B97F4A7C15 > other.ticket*0x9E3779B97F4A7C15
}

//go:norace
func (q *queue) over(older, newer *queue) *queue {
	if older == q.older && newer == q.newer {
		return q
	}
	return &queue{q.sleeper, q.ready, older, newer}
}

//go:norace
func (q *queue) with(s *Sleeper, ready func() bool) *queue {
	switch {
	case q == nil || s.above(q.sleeper):
		older, newer := q.split(s.ticket)
		return &queue{s, ready, older, newer}
	case s.ticket < q.sleeper.ticket:
		return q.over(q.older.with(s, ready), q.newer)
	}
	return q.over(q.older, q.newer.with(s, ready))
}

//go:norace
func (q *queue) split(ticket Ticket) (older, newer *queue) {
	if q == nil {
		return nil, nil
	} else if ticket < q.sleeper.ticket {
		older, newer = q.older.split(ticket)
		return older, q.over(newer, q.newer)
	}
	older, newer = q.newer.split(ticket)
	return q.over(q.older, older), newer
}

//go:norace
func (q *queue) without(s *Sleeper) *queue {
	switch {
	case q == nil:
		return nil
	case q.sleeper == s:
		return q.older.before(q.newer)
	case s.ticket < q.sleeper.ticket:
		return q.over(q.older.without(s), q.newer)
	}
	return q.over(q.older, q.newer.without(s))
}

// before joins q to a queue whose tickets are all higher.
//
//go:norace
func (q *queue) before(newer *queue) *queue {
	switch {
	case q == nil:
		return newer
	case newer == nil:
		return q
	case q.sleeper.above(newer.sleeper):
		return q.over(q.older, q.newer.before(newer))
	}
	return newer.over(q.before(newer.older), newer.newer)
}

// each calls f from the oldest on, until that returns false.
//
//go:norace
func (q *queue) each(f func(*queue) bool) bool {
	return q == nil || q.older.each(f) && f(q) && q.newer.each(f)
}

// mostStarved returns the sleeper with the oldest claim, or nil. Here and below, the
// caller is hidden from the race detector.
//
//go:norace
func (q *queue) mostStarved() (found *Sleeper) {
	if q == nil {
		return nil
	}
	for _, s := range [...]*Sleeper{q.older.mostStarved(), q.sleeper, q.newer.mostStarved()} {
		if s != nil && s.claim != nil && (found == nil || s.claim.Older(found.claim)) {
			found = s
		}
	}
	return found
}

//go:norace
func (q *queue) wake(from *List, goesFirst bool) bool { return q.sleeper.wake(from, goesFirst) }

// accepts calls the user's predicate, with the edges that its captured variables need.
//
//go:norace
func (q *queue) accepts() bool {
	s := q.sleeper
	if s.waker.Load() != nil {
		return false
	}
	race.Enable()
	defer race.Disable()
	race.Acquire(s)
	defer race.Release(&s.signal)
	return Accepts(q.ready)
}
