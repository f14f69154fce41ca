package hp

import (
	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// cacheSize is how many released slots a processor keeps: more than the two or
// three that a traversal holds.
const cacheSize = 4

// A local is one processor's part of a domain.
type local struct {
	_ cpu.CacheLinePad

	// These belong to whoever holds the processor's id.
	cache   [cacheSize]*hazard.Slot
	cached  uint
	fresh   int                   // retirements since this processor last started a scan
	spare   hazard.Batch[retired] // empty nodes
	scanner hazard.Scanner[retired]
	turn    int // the other processor that its last scan looked at

	list    hazard.List[retired] // the holder of the id pushes; any scan detaches
	retired atom.Uint64          // only the holder of the id writes it
	seen    atom.Uint64          // retired, when another processor's scan last looked

	_ cpu.CacheLinePad
}

// enter returns the calling goroutine's local, which is its own until leave.
// Meanwhile it is usually pinned, and must not block, panic or run a callback.
func (d *Domain) enter() (*local, proc.ID) {
	race.Disable()
	id := proc.Enter()
	l := d.local(id)
	if l == nil {
		l = d.addLocal(id)
	}
	return l, id
}

func leave(id proc.ID) {
	id.Leave()
	race.Enable()
}

//go:norace
func (d *Domain) allLocals() []*local {
	if locals := d.locals.Load(); locals != nil {
		return *locals
	}
	return nil
}

// local returns nil if that processor has not used the domain yet.
//
//go:norace
func (d *Domain) local(id proc.ID) *local {
	if locals := d.allLocals(); int(id) < len(locals) {
		return locals[id]
	}
	return nil
}

//go:norace
func (d *Domain) addLocal(id proc.ID) *local {
	if d.config().reserve > 0 {
		d.addVacant(cacheSize) // what its cache can keep from other processors
	}
	l := new(local)
	for {
		var locals []*local
		old := d.locals.Load()
		if old != nil {
			locals = *old
		}
		grown := make([]*local, max(len(locals), int(id)+1))
		for i := len(locals) - 1; i >= 0; i-- { // not copy: see package race
			grown[i] = locals[i]
		}
		grown[id] = l
		if d.locals.CompareAndSwap(old, &grown) {
			return l
		}
	}
}

func (d *Domain) addVacant(n int) {
	for range n {
		d.slots.Vacate(d.slots.Add())
	}
}

// takeSlot returns a slot that holds Nothing. It does not enter, which might allocate.
//
//go:norace
func (d *Domain) takeSlot() (s *hazard.Slot) {
	race.Disable()
	id := proc.Enter()
	if l := d.local(id); l != nil && l.cached > 0 {
		l.cached--
		s = l.cache[l.cached%cacheSize]
	}
	id.Leave()
	if s == nil {
		s = d.slots.Claim()
	}
	s.Set(hazard.Nothing)
	race.Enable()
	return s
}

// returnSlot ends s's protection and gives it up. It reports false, and does
// nothing, if that has already been done.
//
//go:norace
func (d *Domain) returnSlot(s *hazard.Slot) bool {
	race.Disable()
	held := s.Load() != hazard.Unused
	if held {
		s.Finish()
		id := proc.Enter()
		l := d.local(id)
		if l == nil {
			l = d.addLocal(id)
		}
		if l.cached == cacheSize {
			d.slots.Vacate(s)
		} else {
			l.cache[l.cached%cacheSize] = s
			l.cached++
		}
		id.Leave()
	}
	race.Enable()
	return held
}
