package hp

import (
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// A Holder owns one hazard pointer, and so protects one object at a time. It
// may be kept across many operations, and used by one goroutine after another.
//
// The zero Holder is empty, as is a released one. A Holder must not be copied:
// pass a pointer to it, or move it with Swap.
type Holder[T any] struct {
	_      noCopy
	domain *Domain
	slot   *slot           // nil if empty
	light  *hazard.Address // slot's Plain, if the domain's scans fence for us
}

// noCopy makes go vet report copies.
type noCopy struct{}

func (*noCopy) Lock()   {}
func (*noCopy) Unlock() {}

// Acquire returns a holder that protects nothing yet. Release it when done: one
// that is dropped keeps its object from being reclaimed, and Close from returning.
func Acquire[T any](d *Domain) Holder[T] {
	d.check()
	slot := d.takeSlot()
	if atom.CheapRelease && d.config().asymmetric {
		return Holder[T]{domain: d, slot: slot, light: slot.Value.Plain()}
	}
	return Holder[T]{domain: d, slot: slot}
}

// Protect returns the pointer in src, which may be nil, and keeps its object
// from being reclaimed. What h protected before is no longer protected.
// It panics if h is empty.
func (h *Holder[T]) Protect(src *atomic.Pointer[T]) *T {
	// One round of the loop below, with no call and no fence.
	if h.light != nil && src != nil {
		p := src.Load()
		*h.light = hazard.AddressOf(p)
		if src.Load() == p {
			return p
		}
	}
	return h.protect(src)
}

func (h *Holder[T]) protect(src *atomic.Pointer[T]) *T {
	for p := load(src); ; {
		// Publish, then look again. If src still holds p, p is not retired yet, and
		// any scan that follows its retirement sees the hazard.
		h.publish(p)
		current := load(src)
		if current == p {
			return p
		}
		p = current
	}
}

// ProtectFunc is Protect for any other source, such as the Load method of an
// lmcas.Pointer. It calls load at least twice; load must read atomically.
func (h *Holder[T]) ProtectFunc(load func() *T) *T {
	if load == nil {
		panic("hp: nil function passed to ProtectFunc")
	}
	for p := load(); ; {
		h.publish(p)
		current := load()
		if current == p {
			return p
		}
		p = current
	}
}

// TryProtect protects p if src still holds it. Otherwise h protects nothing. It
// returns what src held, and does not loop. It panics if h is empty.
func (h *Holder[T]) TryProtect(p *T, src *atomic.Pointer[T]) (current *T, ok bool) {
	checkSource(src)
	h.publish(p)
	if current = load(src); current != p {
		h.Reset(nil)
	}
	return current, current == p
}

// Reset with nil ends h's protection, if any.
//
// With another p, it publishes p unchecked, and panics if h is empty. That
// protects p only if p is not retired yet, which the caller must know, or find
// out afterwards. Another holder's protection of p is not enough, since a scan
// could miss both: to hand a protection over, use Swap.
func (h *Holder[T]) Reset(p *T) {
	if p == nil && h.light != nil { // just enough to inline
		*h.light = hazard.Nothing
	} else {
		h.reset(p)
	}
}

func (h *Holder[T]) reset(p *T) {
	switch {
	case p != nil || race.Enabled && h.slot != nil:
		h.publish(p)
	case h.slot != nil:
		h.slot.Value.Set(hazard.Nothing) // a release, so our reads come before the callback
	}
}

// Swap exchanges the two holders' hazard pointers. Each object stays protected
// throughout. The holders may be empty, or of different domains.
func (h *Holder[T]) Swap(other *Holder[T]) {
	if other == nil {
		panic("hp: nil Holder passed to Swap")
	}
	h.domain, other.domain = other.domain, h.domain
	h.slot, other.slot = other.slot, h.slot
	h.light, other.light = other.light, h.light
}

// Release ends h's protection and leaves it empty. On an empty holder it does nothing.
func (h *Holder[T]) Release() {
	d, slot := h.domain, h.slot
	if slot == nil {
		return
	}
	h.domain, h.slot, h.light = nil, nil, nil
	if !d.finish(slot) {
		panic("hp: Holder released through a copy, and again")
	}
	d.returnSlot(slot)
}

// finish ends a reader's use of s. It reports false, and does nothing, if that has
// already been done.
func (d *Domain) finish(s *slot) (held bool) {
	if race.Enabled {
		releaseProtected(&s.Value)
		race.Release(&d.slots) // for Close
	}
	race.Disable()
	if held = s.Value.Load() != hazard.Unused; held {
		s.Value.Finish()
	}
	race.Enable()
	return held
}

func (h *Holder[T]) publish(p *T) {
	switch a := hazard.AddressOf(p); {
	case h.light != nil:
		*h.light = a
	case h.slot == nil:
		panic("hp: an empty or released Holder cannot protect")
	default:
		h.domain.publish(&h.slot.Value, a)
	}
}

func (d *Domain) publish(s *hazard.Slot, a hazard.Address) {
	switch {
	case race.Enabled:
		setForRace(s, a)
	case d.config().asymmetric:
		s.SetUnfenced(a)
	default:
		s.Publish(a)
	}
}

func load[T any](src *atomic.Pointer[T]) *T {
	checkSource(src)
	if sched.Enabled {
		sched.Point(sched.Load, src)
	}
	return src.Load()
}

func checkSource[T any](src *atomic.Pointer[T]) {
	if src == nil {
		panic("hp: nil source")
	}
}
