package sleep

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestQueueKeepsTicketOrderAndStaysShallow(t *testing.T) {
	var q *queue
	all, random := make([]*Sleeper, 5000), rand.New(rand.NewPCG(1, 2))
	for _, i := range random.Perm(len(all)) {
		all[i] = &Sleeper{ticket: Ticket(i + 1)}
		q = q.with(all[i], nil)
	}
	for _, i := range random.Perm(len(all))[:2000] {
		q, all[i] = q.without(all[i]), nil
	}
	var got []*Sleeper
	q.each(func(at *queue) bool { got = append(got, at.sleeper); return true })
	var depth func(*queue) int
	depth = func(q *queue) int {
		if q == nil {
			return 0
		}
		return 1 + max(depth(q.older), depth(q.newer))
	}
	if !slices.Equal(got, slices.DeleteFunc(all, func(s *Sleeper) bool { return s == nil })) || depth(q) > 40 {
		t.Errorf("%d sleepers, at depth %d, or out of order", len(got), depth(q))
	}
	if q.without(&Sleeper{ticket: 77}) != q {
		t.Error("removing a stranger copied the queue")
	}
}
