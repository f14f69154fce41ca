package mcas

import (
	"github.com/lmcas/lmcas/internal/race"
)

// A sleepers is who sleeps on one cell. It is immutable, and replaced as a whole.
type sleepers struct{ plain, awaiting *queue }

// edit replaces c's sleepers with f of them.
//
//go:norace
func (c *cell) edit(f func(sleepers) sleepers) {
	race.Disable()
	defer race.Enable()
	for {
		var before sleepers
		old := c.sleepers.Load()
		if old != nil {
			before = *old
		}
		after := f(before)
		if after == before {
			return
		}
		var new *sleepers
		if after != (sleepers{}) {
			new = &sleepers{after.plain, after.awaiting}
		}
		if c.sleepers.CompareAndSwap(old, new) {
			return
		}
	}
}

//go:norace
func (c *cell) awaiting() *queue {
	race.Disable()
	defer race.Enable()
	if s := c.sleepers.Load(); s != nil {
		return s.awaiting
	}
	return nil
}

func (c *cell) join(s *sleeper, ready func(*box) bool) {
	c.edit(func(all sleepers) sleepers {
		if ready == nil {
			all.plain = all.plain.with(s, nil)
		} else {
			all.awaiting = all.awaiting.with(s, ready)
		}
		return all
	})
}

func (c *cell) drop(s *sleeper, plain bool) {
	c.edit(func(all sleepers) sleepers {
		if plain {
			all.plain = all.plain.without(s)
		} else {
			all.awaiting = all.awaiting.without(s)
		}
		return all
	})
}

// A queue is sleepers in order of ticket: an immutable treap (Seidel and Aragon,
// 1996). One that sleeps again goes back to its old place, which a list could not offer.
type queue struct {
	sleeper      *sleeper
	ready        func(*box) bool
	older, newer *queue
}

// above is the treap's heap order, by a hash of the ticket.
//
//go:norace
func (s *sleeper) above(other *sleeper) bool {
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
func (q *queue) with(s *sleeper, ready func(*box) bool) *queue {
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
func (q *queue) split(ticket uint64) (older, newer *queue) {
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
func (q *queue) without(s *sleeper) *queue {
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
func (q *queue) mostStarved() (found *sleeper) {
	if q == nil {
		return nil
	}
	for _, s := range [...]*sleeper{q.older.mostStarved(), q.sleeper, q.newer.mostStarved()} {
		if s != nil && s.claim != nil && (found == nil || s.claim.Older(found.claim)) {
			found = s
		}
	}
	return found
}

//go:norace
func (q *queue) wake(from *cell, goesFirst bool) bool { return q.sleeper.wake(from, goesFirst) }

// accepts calls the user's predicate, with the edges that its captured variables need.
//
//go:norace
func (q *queue) accepts(b *box) bool {
	s := q.sleeper
	if s.waker.Load() != nil {
		return false
	}
	race.Enable()
	defer race.Disable()
	race.Acquire(s)
	defer race.Release(&s.signal)
	return accepts(q.ready, b)
}
