package shared

import (
	"cmp"
	"fmt"
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/race"
)

// uses tells the race detector, which cannot see atomics in the file, that free comes
// after this process's uses of an id.
var uses byte

// A Holder owns one hazard pointer, and so protects one id at a time. It comes from
// [Domain.Acquire], and is for one goroutine at a time.
type Holder struct {
	domain *Domain
	slot   atomic.Pointer[slot] // nil once released
}

// Acquire returns a holder that protects nothing yet. It is an error if living
// processes have all of the domain's holders.
func (d *Domain) Acquire() (*Holder, error) {
	if err := d.enter(); err != nil {
		return nil, err
	}
	s, err := d.takeSlot()
	if err != nil {
		return nil, cmp.Or(d.leave(), err)
	}
	h := &Holder{domain: d}
	h.slot.Store(s)
	return h, nil
}

func (d *Domain) takeSlot() (s *slot, err error) {
	c := census{Domain: d}
	take := func(claim func(i int) bool) bool {
		return round(&d.nextSlot, len(d.slots), func(i int) bool {
			s = &d.slots[i]
			return claim(i)
		})
	}
	// A free slot can move behind a search, so the domain is full only if none was released meanwhile.
	for before, looked := uint64(0), false; !take(c.takeVacantSlot) && !take(c.takeOverSlot); looked = true {
		releases := d.releases()
		if looked && releases == before {
			return nil, cmp.Or(c.err, fmt.Errorf("shared: the domain is full: all %d holders are out", len(d.slots)))
		}
		before = releases
	}
	s.prepare(d.self)
	return s, nil
}

func (d *Domain) releases() (sum uint64) {
	for i := range d.slots {
		sum += d.slots[i].releases.Load()
	}
	return sum
}

// Protect returns the id in src, which may be 0, and keeps it from being freed. What h
// protected before is no longer protected. src is in memory that the processes share.
func (h *Holder) Protect(src *atomic.Uint64) uint64 {
	if h == nil || h.slot.Load() == nil {
		panic("shared: a nil or released Holder cannot protect")
	} else if src == nil {
		panic("shared: nil source")
	}
	for s, id := h.slot.Load(), src.Load(); ; {
		// Publish, then look again. If src still holds id, it is not retired yet, and any
		// Reclaim that finds it retired also finds the hazard.
		race.Release(&uses)
		atom.StoreRelease(&s.echo, id) // the next store fences for both
		s.hazard.Store(id)
		current := src.Load()
		if current == id {
			return id
		}
		id = current
	}
}

// Release ends h's protection and gives its place up. On a nil or released holder it does nothing.
func (h *Holder) Release() {
	if h == nil {
		return
	}
	if s := h.slot.Swap(nil); s != nil {
		race.Release(&uses)
		s.release()
		_ = h.domain.leave() // after Close, which has returned, there is nobody to tell
	}
}

// prepare clears what a dead owner has left.
func (s *slot) prepare(owner member) {
	s.hazard.Store(0)
	atom.StoreRelease(&s.echo, 0)
	atom.StoreRelease(&s.witness, owner) // only now, or the old echo would count
}

func (s *slot) release() {
	atom.StoreRelease(&s.witness, 0)
	s.hazard.Store(0)
	s.owner.Store(0) // only now, or we could erase the next owner's hazard
	s.releases.Add(1)
}
