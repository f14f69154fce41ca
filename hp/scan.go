package hp

import (
	"fmt"
	"log"

	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/race"
)

// detachAll takes every processor's retired objects.
func (d *Domain) detachAll() batch {
	race.Disable()
	defer race.Enable()
	return detach(d.locals.All()...)
}

// detach takes the retired objects of those locals that are not nil.
//
//go:norace
func detach(locals ...*local) (all batch) {
	race.Disable()
	for _, l := range locals {
		if l != nil && !l.list.Empty() {
			l.list.Detach(&all)
		}
	}
	race.Enable()
	return all
}

// scan returns those of the detached objects, and of the held ones, that nothing
// protects. It holds the others.
//
//go:norace
func (d *Domain) scan(detached batch) (free batch) {
	free = detached
	race.Disable()
	if d.slots.Trim(d.keptSlots()) { // a burst is over, and the sets are of its size
		for _, l := range d.locals.All() {
			if l != nil {
				l.set.Store(nil)
			}
		}
	}
	// While the kernel refuses, the held list only grows, and is best left where it is.
	refused := d.refusal.Load() != nil && !d.fence()
	if !refused {
		d.held.Detach(&free)
	}
	race.Enable()
	// Detaching was our fence. Readers that have none get theirs here.
	if refused || free.Len() == 0 || d.config().asymmetric && !d.fence() {
		d.hold(&free)
		return batch{}
	}

	l, id := d.enter()
	id.Leave() // a scan is too long to make pinned, and may allocate
	race.Disable()
	set := l.set.Swap(nil)
	if set == nil {
		set = new(hazard.Set)
	}
	var held batch
	hazard.Scan(set, &d.slots, &free, &held)
	l.set.Store(set)
	d.scans.Add(1)
	race.Enable()
	d.hold(&held)
	return free
}

// fence makes every reader's hazard visible, or else reports that it cannot.
func (d *Domain) fence() (ok bool) {
	err := kernel.Fence()
	if err == nil {
		if d.refusal.Load() != nil {
			d.refusal.Store(nil)
		}
		return true
	}
	refusal := fmt.Errorf("hp: the kernel has withdrawn membarrier, so objects stay retired: %w", err)
	if d.refusal.Swap(&refusal) == nil {
		log.Print(refusal)
	}
	return false
}

// idleNeighbour looks at the next processor in turn, and returns it if it has
// retired nothing since the last look: it may have gone idle, or away.
//
//go:norace
func (l *local) idleNeighbour(locals []*local) *local {
	for range locals {
		l.turn = (l.turn + 1) % len(locals)
		other := locals[l.turn]
		if other == nil || other == l {
			continue
		}
		if retired := other.retired.Load(); retired != other.seen.Load() {
			other.seen.Store(retired)
			return nil
		}
		return other
	}
	return nil
}

// hold leaves b to a later scan.
func (d *Domain) hold(b *batch) {
	if b.Len() > 0 {
		race.Disable()
		d.held.PushBatch(b)
		race.Enable()
		d.arm()
	}
}
