// Package sleep lets goroutines sleep until a variable is written. It knows nothing of
// values or logs.
//
// # The parts
//
//   - Sleeper: one sleep of one transaction, on all the variables that it read.
//   - List: one variable's sleepers. Each is plain, or awaits what its function accepts.
//   - Ticket: a transaction's place in every list, which it keeps if it sleeps again.
//   - Baton: a write wakes all of its list's plain sleepers, but only the first awaiting one
//     that accepts. That one holds the baton: whatever becomes of it, it wakes the next.
//
// Sleeping is hidden from the race detector, as package race describes, but for the edges
// between a sleeper and whoever calls its function.
package sleep

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/race"
)

// A List is who sleeps on one variable. The zero List is empty.
type List struct {
	current atom.Pointer[queues] // nil if there are none
}

// A queues is immutable, and replaced as a whole.
type queues struct{ plain, awaiting *queue }

// edit replaces l's queues with f of them.
//
//go:norace
func (l *List) edit(f func(queues) queues) {
	race.Disable()
	defer race.Enable()
	for {
		var before queues
		old := l.current.Load()
		if old != nil {
			before = *old
		}
		after := f(before)
		if after == before {
			return
		}
		var new *queues
		if after != (queues{}) {
			new = &queues{after.plain, after.awaiting}
		}
		if l.current.CompareAndSwap(old, new) {
			return
		}
	}
}

// Join adds s, which is plain if ready is nil.
func (l *List) Join(s *Sleeper, ready func() bool) {
	l.edit(func(all queues) queues {
		if ready == nil {
			all.plain = all.plain.with(s, nil)
		} else {
			all.awaiting = all.awaiting.with(s, ready)
		}
		return all
	})
}

// Drop removes s, if it is still there.
func (l *List) Drop(s *Sleeper, plain bool) {
	l.edit(func(all queues) queues {
		if plain {
			all.plain = all.plain.without(s)
		} else {
			all.awaiting = all.awaiting.without(s)
		}
		return all
	})
}

// Any follows every write. We write and then look for sleepers; they join and then look
// at the variable.
func (l *List) Any() bool {
	race.Disable()
	found := l.current.Load() != nil
	race.Enable()
	return found
}

// Wake follows a write that has found Any.
//
//go:norace
func (l *List) Wake() {
	var plain *queue
	l.edit(func(all queues) queues { plain, all.plain = all.plain, nil; return all })
	race.Disable()
	if starving := plain.mostStarved(); starving != nil {
		starving.wake(l, true)
	}
	plain.each(func(at *queue) bool { at.wake(l, false); return true })
	race.Enable()
	l.WakeNext()
}

// WakeNext wakes the longest sleeper that awaits what the variable holds.
//
//go:norace
func (l *List) WakeNext() {
	race.Disable()
	if all := l.current.Load(); all != nil {
		all.awaiting.each(func(at *queue) bool { return !at.accepts() || !at.wake(l, true) })
	}
	race.Enable()
}

// Len counts the sleepers, for tests.
func (l *List) Len() (n int) {
	if all := l.current.Load(); all != nil {
		count := func(*queue) bool { n++; return true }
		all.plain.each(count)
		all.awaiting.each(count)
	}
	return n
}
