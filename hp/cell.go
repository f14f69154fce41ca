package hp

import (
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// A Cell holds one resource that is replaced under its readers. Make one with
// [NewCell]. It must not be copied.
type Cell[T any] struct {
	current atom.Pointer[T]
	domain  *Domain
	reclaim func(*T)
}

// NewCell returns a cell that holds initial, which may be nil. Each resource
// that Store replaces is retired to d with reclaim. Store nil to retire the last.
func NewCell[T any](d *Domain, initial *T, reclaim func(*T)) *Cell[T] {
	Retire(d, nil, reclaim) // checks the arguments now, not at the first Store
	c := &Cell[T]{domain: d, reclaim: reclaim}
	c.current.Store(initial)
	return c
}

// Read calls f with the current resource, which is not reclaimed before f
// returns or panics. f must not keep the pointer. It may block, and may use the cell.
//
// Read reaches f in a bounded number of steps, however busy the writers are.
//
//go:norace
func (c *Cell[T]) Read(f func(*T)) {
	c.check()
	if f == nil {
		panic("hp: nil function passed to Read")
	}
	d, id := c.domain, proc.Enter()
	var s *slot
	if l := d.locals.At(id); l != nil && l.home != nil && l.home.Value.Load() == hazard.Unused {
		s = l.home
		s.Value.Set(hazard.Nothing)
	}
	id.Leave()
	if s == nil {
		c.readAway(f)
		return
	}
	if atom.CheapRelease && d.config().asymmetric { // finish and protect, less what other builds need
		defer s.Value.Finish()
		p := c.current.Load()
		s.Value.Set(hazard.AddressOf(p))
		if c.current.Load() != p {
			p = c.trap(&s.Value)
		}
		f(p)
		return
	}
	defer d.finish(s)
	f(c.protect(&s.Value))
}

// readAway is Read on a processor whose home slot is in use, or has yet to be chosen.
func (c *Cell[T]) readAway(f func(*T)) {
	d := c.domain
	s := d.takeSlot()
	if !d.adopt(s) {
		defer d.returnSlot(s)
	}
	defer d.finish(s)
	f(c.protect(&s.Value))
}

func (c *Cell[T]) protect(s *hazard.Slot) *T {
	p := c.current.Load()
	c.domain.publish(s, hazard.AddressOf(p))
	if c.current.Load() == p {
		return p
	}
	return c.trap(s)
}

func (c *Cell[T]) trap(s *hazard.Slot) *T {
	race.Disable()
	p := hazard.Trap(s, &c.current)
	race.Enable()
	if race.Enabled {
		c.current.Load() // for the edge from p's writer
	}
	return p
}

// Store makes p the current resource, and retires the one before, unless that is
// p itself. A resource that has been replaced must not be stored again before its
// callback has run.
func (c *Cell[T]) Store(p *T) {
	c.check()
	if old := c.current.Swap(p); old != p {
		Retire(c.domain, old, c.reclaim)
	}
}

func (c *Cell[T]) check() {
	if c == nil || c.domain == nil {
		panic("hp: a Cell must come from NewCell")
	}
}
