package hp

import (
	"context"
	"log"
	"runtime/debug"
	"time"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// An alarm is what a timer knows of its domain. Emptying it is how the timer is
// stopped: Timer.Stop is fatal across the edge of a synctest bubble.
type alarm struct{ domain atom.Pointer[Domain] }

// arm follows every push to a list, and makes sure that a timer will fire. So
// one runs only while something has lately been retired, or is still held.
func (d *Domain) arm() {
	delay := d.config().maxDelay
	if delay == 0 || sched.Active() {
		return
	}
	race.Disable()
	var a *alarm
	if d.alarm.Load() == nil {
		a = new(alarm)
		if a.domain.Store(d); !d.alarm.CompareAndSwap(nil, a) {
			a = nil
		}
	}
	race.Enable()
	if a != nil {
		time.AfterFunc(delay, a.ring)
	}
}

func (a *alarm) ring() {
	race.Disable()
	d := a.domain.Swap(nil)
	if d != nil {
		// Disarm, then scan; a retirer pushes, then looks for an alarm. So whatever
		// this scan misses starts another timer.
		d.alarm.CompareAndSwap(a, nil)
	}
	race.Enable()
	if d != nil {
		d.sweep()
	}
}

// disarm stops a timer that has nothing left to do.
func (d *Domain) disarm() {
	race.Disable()
	if a := d.alarm.Swap(nil); a != nil {
		a.domain.Store(nil)
	}
	race.Enable()
	if d.Stats().Pending > 0 { // retired meanwhile, by someone who saw that alarm
		d.arm()
	}
}

func (d *Domain) drainUnattended(free batch) {
	if d.unattended(func() { d.drain(context.Background(), free) }) {
		d.sweep()
	}
}

// sweep is Reclaim for a background goroutine. It goes on past callbacks that
// panic, and for a few rounds more finds what callbacks have retired; Reclaim's
// exact way would slow every Retire while a callback blocks.
func (d *Domain) sweep() {
	for rounds := 32; rounds > 0; {
		before := d.Stats().Reclaimed
		if !d.unattended(func() { d.drain(context.Background(), d.scan(d.detachAll())) }) {
			rounds--
		}
		if after := d.Stats(); after.Reclaimed == before || after.Pending == 0 {
			return
		}
	}
}

// unattended runs f on a goroutine where the user could not recover its panic.
func (d *Domain) unattended(f func()) (panicked bool) {
	defer func() {
		if cause := recover(); cause != nil {
			panicked = true
			log.Printf("hp: panic while reclaiming in the background: %v\n%s", cause, debug.Stack())
			d.panics.Add(1)
		}
	}()
	f()
	return false
}
