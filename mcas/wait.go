package mcas

import (
	"context"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/sleep"
)

// This file joins the log to package sleep.

// A refusal is one Await whose function did not accept.
type refusal struct {
	position int                  // of the variable, in the log
	ready    func(cell.Head) bool // reports that it has another version, and accepts that
}

func (c *call) refuse(v *cell.Cell, ready func(cell.Head) bool) {
	if c.log.ViewOnly() {
		return
	}
	if position := c.log.Position(v); c.log.Entries()[position].Draft == nil {
		c.refusals, c.unusual = append(c.refusals, refusal{position, ready}), true
	}
}

// A watch is a variable that a run has read before it retried.
type watch struct {
	cell  *cell.Cell
	seen  cell.Head
	ready func() bool // nil if any write wakes the run
}

// watches returns the run's. A variable is awaited only if each read of it was a refusal.
func (c *call) watches() []watch {
	entries := c.log.Entries()
	watches := make([]watch, len(entries))
	refusals := make([]uint64, len(entries))
	for _, r := range c.refusals {
		w, seen := &watches[r.position], entries[r.position].Seen
		earlier := w.ready
		w.ready = func() bool { return earlier != nil && earlier() || r.ready(seen) }
		refusals[r.position]++
	}
	n := 0
	for i, e := range entries {
		if e.Reads == 0 {
			continue
		}
		watches[n] = watch{e.Cell, e.Seen, watches[i].ready}
		if refusals[i] < e.Reads {
			watches[n].ready = nil
		}
		n++
	}
	return watches[:n]
}

// due reports whether a run that has retried should be made again.
func due(watches []watch) bool {
	for _, w := range watches {
		if w.cell.Head() != w.seen && sleep.Accepts(w.ready) {
			return true
		}
	}
	return false
}

// sleep returns when the run is due, or ctx has ended.
func (c *call) sleep(ctx context.Context, watches []watch) {
	count(sleeps)
	if c.ticket == 0 {
		c.ticket = sleep.NewTicket()
	}
	for ctx.Err() == nil {
		s := sleep.New(c.ticket, c.log.Turn.Sleeping(c.log.Words()))
		c.passBaton()
		for _, w := range watches {
			w.cell.Sleepers.Join(s, w.ready)
		}
		if !due(watches) { // after joining: a writer that we miss here finds us
			s.Sleep(ctx)
		}
		waker := s.Leave()
		for _, w := range watches {
			w.cell.Sleepers.Drop(s, w.ready == nil)
			if &w.cell.Sleepers == waker && w.ready != nil {
				c.baton = waker
			}
		}
		c.log.Turn.Woken()
		// The value may be gone again; or a slow waker woke us for a write that we saw.
		if due(watches) {
			return
		}
	}
}

// wake follows a commit that has found sleepers.
func (c *call) wake() {
	c.log.Turn.End() // first: the sleepers may be about to claim the same variables
	for _, e := range c.log.Entries() {
		if e.Draft == nil {
			continue
		}
		e.Cell.Sleepers.Wake()
		if &e.Cell.Sleepers == c.baton {
			c.baton = nil
		}
	}
}

func (c *call) passBaton() {
	if list := c.baton; list != nil {
		c.baton = nil
		list.WakeNext()
	}
}
