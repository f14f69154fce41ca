package hp

import (
	"github.com/lmcas/lmcas/internal/race"
)

// scan returns retired objects that nothing protects. It judges what earlier
// scans held back, and the lists of all processors or of just this one.
//
//go:norace
func (d *Domain) scan(all bool) (free batch) {
	l, id := d.enter()
	d.held.Detach(&free)
	if locals := d.allLocals(); all {
		for _, other := range locals {
			if other != nil && !other.list.Empty() {
				other.list.Detach(&free)
			}
		}
	} else {
		l.list.Detach(&free)
		l.helpScan(locals, &free)
	}
	leave(id)
	if free.Len() == 0 {
		return free
	}

	// Detaching was our fence. Readers that have none get theirs here, unpinned.
	if d.config().asymmetric {
		if err := membarrier(issueBarrier); err != nil {
			d.hold(&free)
			panic("hp: the kernel has withdrawn membarrier, so nothing can be reclaimed safely: " + err.Error())
		}
	}

	var held batch
	l, id = d.enter()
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
