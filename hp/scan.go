package hp

import (
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/race"
)

// detachAll takes every processor's retired objects.
//
//go:norace
func (d *Domain) detachAll() (all batch) {
	race.Disable()
	for _, l := range d.allLocals() {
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
	d.held.Detach(&free)
	race.Enable()
	if free.Len() == 0 {
		return free
	}

	// Detaching was our fence. Readers that have none get theirs here, unpinned.
	if d.config().asymmetric {
		if err := kernel.Fence(); err != nil {
			race.Disable()
			d.held.PushBatch(&free) // with no timer, which would only fail again
			race.Enable()
			panic("hp: the kernel has withdrawn membarrier, so nothing can be reclaimed safely: " + err.Error())
		}
	}

	var held batch
	l, id := d.enter()
	l.scanner.Scan(&d.slots, &free, &held)
	d.scans.Add(1)
	leave(id)
	d.hold(&held)
	return free
}

// helpScan looks at the next processor in turn, and takes its list if it has
// retired nothing since the last look: it may have gone idle, or away.
//
//go:norace
func (l *local) helpScan(locals []*local, into *batch) {
	for range locals {
		l.turn = (l.turn + 1) % len(locals)
		other := locals[l.turn]
		if other == nil || other == l {
			continue
		}
		if retired := other.retired.Load(); retired != other.seen.Load() {
			other.seen.Store(retired)
		} else if !other.list.Empty() {
			other.list.Detach(into)
		}
		return
	}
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
