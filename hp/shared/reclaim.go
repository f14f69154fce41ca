package shared

import (
	"fmt"

	"github.com/lmcas/lmcas/internal/race"
)

// Retire notes in the file that id is to be freed when nobody protects it. The caller
// must first have made it unreachable to new readers, and must not retire it again
// before it has been freed. An id of 0 does nothing.
//
// It is an error if the domain is full of retired ids. The id is then still the
// caller's: call Reclaim, and try again. It is also still the caller's after any other error,
// but may be in use.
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
// Once Reclaim finds damage in the file, it frees no more, and its error names the place.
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
	size := (len(d.entries) + parts - 1) / parts
	for from := 0; from < len(d.entries); from += size {
		chosen := c.choose(from, min(from+size, len(d.entries)))
		if chosen != nil || from == 0 { // once, for the dead's holders
			c.freeUnprotected(chosen, free)
			c.forgetDeaths()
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

// A choice is an entry that this call handles, and the id that was in it.
type choice struct {
	index int
	id    uint64
}

// freeUnprotected reads the hazards only after the choosing. Otherwise an id that we saw
// unprotected could be freed by another, used, protected and retired again before we freed it.
func (c *census) freeUnprotected(chosen []choice, free func(id uint64)) {
	defer func() {
		for _, rest := range chosen {
			c.entries[rest.index].handler.CompareAndSwap(c.self, 0)
		}
	}()
	protected := c.hazards()
	race.Acquire(&uses)
	for len(chosen) > 0 && !c.damaged {
		index, id := chosen[0].index, chosen[0].id
		e := &c.entries[index]
		if protected[id] {
			chosen = chosen[1:]
			e.handler.Store(0)
			continue
		}
		// Forget the id before free: a kill in between must lose it, not free it twice.
		if e.handler.Load() != c.self || !e.id.CompareAndSwap(id, 0) {
			c.report(damagef("entry %d changed while this call was handling it", index))
			return
		}
		chosen = chosen[1:]
		e.handler.Store(0)
		c.counters.freed.Add(1)
		free(id)
	}
}

// choose makes this member the handler of every retired id that has no living one, in a
// range of the entries.
func (c *census) choose(from, to int) (chosen []choice) {
	for i := from; i < to; i++ {
		e := &c.entries[i]
		if e.id.Load() == 0 || !c.takeEntry(i) {
			continue
		}
		id := e.id.Load()
		if id == 0 { // it was freed before we had it; what comes next is too new
			e.handler.Store(0)
			continue
		}
		chosen = append(chosen, choice{i, id})
	}
	return chosen
}

// hazards releases the slots of the dead, and returns what the others protect.
func (c *census) hazards() map[uint64]bool {
	protected := map[uint64]bool{}
	for i := range c.slots {
		s := &c.slots[i]
		if c.takeOverSlot(i) {
			s.release()
			continue
		}
		if id := s.hazard.Load(); id != 0 {
			protected[id] = true
		}
		if c.witnessed(i) {
			protected[s.echo.Load()] = true
		}
	}
	return protected
}
