package hp

import (
	"context"
	"time"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// An alarm is what a timer knows of its domain. Timers are never stopped or reset,
// which is fatal across the edge of a synctest bubble.
type alarm struct {
	// domain is nil while nothing is retired, so that the timer keeps nothing alive
	// and can still serve the next retirement. After the timer, it is rung.
	domain atom.Pointer[Domain]

	// bubbled is set if the timer was started in a bubble. It then never fires if
	// that bubble ends first, and nothing says whether it has.
	bubbled bool
}

var rung = new(Domain)

// arm follows every push to a list, and makes sure that a timer will fire. So
// one runs only while something has lately been retired, or is still held.
func (d *Domain) arm() {
	delay := d.config().maxDelay
	if delay == 0 {
		return
	}
	race.Disable()
	a := d.alarmToStart()
	race.Enable()
	if a != nil && sched.Active() {
		sched.SetTimer(a.ring)
	} else if a != nil {
		time.AfterFunc(delay, a.ring)
	}
}

// alarmToStart returns nil if a timer is sure to fire.
//
//go:norace
func (d *Domain) alarmToStart() *alarm {
	for {
		a := d.alarm.Load()
		if a != nil && !a.bubbled && a.domain.Load() == d {
			return nil
		}
		bubbled := proc.InBubble()
		if a != nil && a.bubbled == bubbled && (a.domain.CompareAndSwap(nil, d) || a.domain.Load() == d) {
			if bubbled { // perhaps in another bubble, so it gets one more timer
				return a
			}
			return nil
		}
		fresh := &alarm{bubbled: bubbled}
		fresh.domain.Store(d)
		if d.alarm.CompareAndSwap(a, fresh) {
			return fresh
		}
	}
}

func (a *alarm) ring() {
	// Disarm, then scan; a retirer pushes, then looks for an alarm. So whatever this
	// scan misses starts another timer.
	race.Disable()
	d := a.domain.Swap(rung)
	race.Enable()
	if d != nil && d != rung {
		d.sweep()
	}
}

// relax follows callbacks. If nothing is left, the timer lets go of the domain.
func (d *Domain) relax() {
	if d.config().maxDelay == 0 || d.Stats().Pending > 0 {
		return
	}
	race.Disable()
	if a := d.alarm.Load(); a != nil && (a.bubbled || !proc.InBubble()) { // a bubble could not arm it again
		a.domain.CompareAndSwap(d, nil)
	}
	race.Enable()
	d.armIfPending() // retired meanwhile, by someone who saw that alarm
}

func (d *Domain) armIfPending() {
	if d.Stats().Pending > 0 {
		d.arm()
	}
}

// sweepRounds is how many generations of what callbacks retire one timer reclaims.
// Reclaim's exact way would slow every Retire while a callback blocks.
const sweepRounds = 32

// sweep is Reclaim for the timer.
func (d *Domain) sweep() {
	// Whatever is left needs a timer, even if it is in another scan's hands: that may be
	// in a bubble, whose timers end with it.
	defer d.armIfPending()
	for range sweepRounds {
		before := d.Stats()
		d.drain(context.Background(), d.scan(d.detachAll()), new(lineage))
		if after := d.Stats(); after.Reclaimed == before.Reclaimed || after.Pending == 0 || after.Panics != before.Panics {
			return
		}
	}
}
