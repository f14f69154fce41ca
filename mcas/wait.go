package mcas

import (
	"context"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// Waiting is hidden from the race detector, as package race describes: a waiter
// learns nothing but through the cells, and tells later writers nothing.

// A waiter is one sleep of one transaction, on all the cells that it read.
type waiter struct {
	signal chan struct{} // with room for one, so that waking never blocks
	left   atom.Bool
}

// A waitList is an immutable list of a cell's waiters. One that leaves stays in
// it until half have, so that joining and leaving take constant time, amortized,
// and the last to leave empties it.
type waitList struct {
	waiter *waiter
	next   *waitList
	length int
	left   int // at least the number that have left
}

// wait returns when a cell that the run read has been written, or ctx has ended.
func (l *log) wait(ctx context.Context) {
	// A writer that was slow to wake others can wake us for a write that we saw.
	for l.unchanged() && ctx.Err() == nil {
		race.Disable()
		w := newWaiter()
		l.eachRead(func(c *cell) { c.join(w) })
		race.Enable()
		if l.unchanged() { // after joining: a writer that we miss here finds us
			w.sleep(ctx)
		}
		race.Disable()
		w.left.Store(true)
		l.eachRead((*cell).leave)
		race.Enable()
	}
}

//go:norace
func newWaiter() *waiter { return &waiter{signal: make(chan struct{}, 1)} }

func (l *log) eachRead(f func(*cell)) {
	for i := range l.entries {
		if e := &l.entries[i]; e.read {
			f(e.cell)
		}
	}
}

func (w *waiter) sleep(ctx context.Context) {
	if sched.Active() {
		sched.Block(func() bool { return len(w.signal) > 0 || ctx.Err() != nil })
	}
	select {
	case <-w.signal:
	case <-ctx.Done():
	}
}

//go:norace
func (list *waitList) with(w *waiter) *waitList {
	if list == nil {
		return &waitList{waiter: w, length: 1}
	}
	return &waitList{waiter: w, next: list, length: list.length + 1, left: list.left}
}

func (c *cell) join(w *waiter) {
	for {
		if list := c.waiters.Load(); c.waiters.CompareAndSwap(list, list.with(w)) {
			return
		}
	}
}

// leave counts a waiter that has set its left flag.
//
//go:norace
func (c *cell) leave() {
	for {
		list := c.waiters.Load()
		if list == nil {
			return
		}
		var rest *waitList
		if 2*(list.left+1) < list.length {
			rest = &waitList{list.waiter, list.next, list.length, list.left + 1}
		} else {
			for at := list; at != nil; at = at.next {
				if !at.waiter.left.Load() {
					rest = rest.with(at.waiter)
				}
			}
		}
		if c.waiters.CompareAndSwap(list, rest) {
			return
		}
	}
}

// wake follows every write. We write and then look for waiters; they join and
// then look at the cell.
func (c *cell) wake() {
	race.Disable()
	if c.waiters.Load() != nil {
		c.waiters.Swap(nil).signal()
	}
	race.Enable()
}

//go:norace
func (list *waitList) signal() {
	for ; list != nil; list = list.next {
		sched.Point(sched.Store, list.waiter)
		select {
		case list.waiter.signal <- struct{}{}:
		default:
		}
	}
}
