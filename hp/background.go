package hp

import (
	"log"
	"runtime/debug"
	"time"

	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// arm follows every push to a list, and makes sure that the timer will fire. So
// a timer runs only while something has lately been retired or held.
func (d *Domain) arm() {
	delay := d.config().maxDelay
	if delay == 0 || sched.Active() {
		return
	}
	race.Disable()
	first := !d.armed.Load() && d.armed.CompareAndSwap(false, true)
	race.Enable()
	if first {
		d.timer.Store(time.AfterFunc(delay, d.fire))
	}
}

func (d *Domain) fire() {
	// Disarm, then scan; a retirer pushes, then looks at armed. So whatever this
	// scan misses starts another timer.
	d.armed.Store(false)
	if d.unattended(func() { d.Reclaim() }) {
		d.reclaimAfterPanic()
	}
}

// disarm stops a timer that has nothing left to do.
func (d *Domain) disarm() {
	if t := d.timer.Load(); t != nil && t.Stop() {
		d.armed.Store(false)
		if d.Stats().Pending > 0 { // retired meanwhile, by someone who saw it armed
			d.arm()
		}
	}
}

func (d *Domain) drainUnattended(free batch) {
	if d.unattended(func() { d.drain(free) }) {
		d.reclaimAfterPanic()
	}
}

// reclaimAfterPanic goes on with the objects behind a callback that panicked.
func (d *Domain) reclaimAfterPanic() {
	for {
		before := d.Stats().Reclaimed
		// A panic that reclaimed nothing came from the scan, and would come again.
		if !d.unattended(func() { d.Reclaim() }) || d.Stats().Reclaimed == before {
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
