//go:build !purego

package proc

import (
	_ "unsafe" // for go:linkname

	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// Pins reports whether Enter pins.
const Pins = true

// Enter returns an id that is the caller's until Leave. Calls do not nest.
func Enter() ID {
	if race.Enabled {
		race.Disable()
	}
	if sched.Enabled && sched.Active() {
		return ID(sched.Pin())
	}
	return ID(procPin())
}

// Leave gives up the id.
func (ID) Leave() {
	if sched.Enabled && sched.Active() {
		sched.Unpin()
	} else {
		procUnpin()
	}
	if race.Enabled {
		race.Enable()
	}
}

// The runtime keeps these linkable from outside (go.dev/issue/67401).

//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()

// Nanotime reads a monotonic clock, which inside a synctest bubble is still the real one.
//
//go:linkname Nanotime runtime.nanotime
func Nanotime() int64

// Cgo reports whether the C library, not the runtime, starts the program's threads.
//
//go:linkname Cgo runtime.iscgo
var Cgo bool
