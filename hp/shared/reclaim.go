package shared

import (
	"fmt"
	"slices"

	"github.com/lmcas/lmcas/internal/race"
)

// Retire notes in the file that id is to be freed when nobody protects it. The caller
// must first have made it unreachable to new readers, and must not retire it again
// before it has been freed. An id of 0 does nothing.
//
// It is an error if the domain is full of retired ids. The id is then still the
// caller's: call Reclaim, and try again.
func (d *Domain) Retire(id uint64) error {
	if err := d.enter(); err != nil {
		return err
	}
	defer d.leave()
	race.Release(&uses)
	// One swap retires it, so a kill leaves nothing half done.
	fill := func(i int) bool { return d.entries[i].id.Load() == 0 && d.entries[i].id.CompareAndSwap(0, id) }
	for id != 0 {
		freed := d.counters.freed.Load()
		if round(&d.nextEntry, len(d.entries), fill) {
			break
		} else if d.counters.freed.Load() == freed { // otherwise one may have emptied behind the search
			return fmt.Errorf("shared: the domain is full: %d ids are retired and wait for Reclaim", len(d.entries))
		}
	}
	return nil
}

// Reclaim calls free for each retired id that no living process protects, whoever
// retired it, and frees the holders of processes that have died. It waits for nobody,
// and returns how many ids are left: those that are protected, those that another
// Reclaim is handling, and those retired meanwhile.
//
// free may use the domain. If it panics, that id counts as freed, and the rest stay retired.
func (d *Domain) Reclaim(free func(id uint64)) (pending int, err error) {
	if free == nil {
		panic("shared: nil function passed to Reclaim")
	}
	if err := d.enter(); err != nil {
		return 0, err
	}
	defer d.leave()
	c := census{Domain: d}

	// A part at a time, so that a process that stops here leaves the others most of the room.
	for part := range slices.Chunk(d.entries, (len(d.entries)+parts-1)/parts) {
		if chosen := c.choose(part); chosen != nil || &part[0] == &d.entries[0] { // once, for the dead's holders
			c.freeUnprotected(chosen, free)
		}
	}
	for i := range d.entries {
		if d.entries[i].id.Load() != 0 {
			pending++
		}
	}
	return pending, c.err
}

const parts = 8

// freeUnprotected reads the hazards only after the choosing. Otherwise an id that we saw
// unprotected could be freed by another, used, protected and retired again before we freed it.
func (c *census) freeUnprotected(chosen []*entry, free func(id uint64)) {
	defer func() {
		for _, e := range chosen {
			e.handler.Store(0)
		}
	}()
	protected := c.hazards()
	race.Acquire(&uses)
	for len(chosen) > 0 {
		e := chosen[0]
		id := e.id.Load()
		if chosen = chosen[1:]; protected[id] {
			e.handler.Store(0)
			continue
		}
		e.id.Store(0) // before free: a kill in between must lose the id, not free it twice
		e.handler.Store(0)
		c.counters.freed.Add(1)
		free(id)
	}
}

// choose makes this member the handler of every retired id that has no living one.
func (c *census) choose(entries []entry) (chosen []*entry) {
	for i := range entries {
		e := &entries[i]
		if e.id.Load() == 0 || !e.handler.CompareAndSwap(0, c.self) && !c.takeOver(&e.handler) {
			continue
		}
		if e.id.Load() == 0 { // it was freed before we had it; what comes next is too new
			e.handler.Store(0)
			continue
		}
		chosen = append(chosen, e)
	}
	return chosen
}

// hazards releases the slots of the dead, and returns what the others protect.
func (c *census) hazards() map[uint64]bool {
	protected := map[uint64]bool{}
	for i := range c.slots {
		s := &c.slots[i]
		if c.takeOver(&s.owner) {
			s.release()
		} else if id := s.hazard.Load(); id != 0 {
			protected[id] = true
		}
	}
	return protected
}
