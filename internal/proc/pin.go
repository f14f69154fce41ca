//go:build !purego

package proc

import (
	_ "unsafe" // for go:linkname

	"github.com/lmcas/lmcas/internal/sched"
)

// Pinnable is how many ids belong to processors.
const Pinnable = 512

// Pin keeps the goroutine on its processor, and returns the processor's id.
func Pin() ID {
	if sched.Enabled && sched.Active() {
		return ID(sched.Pin())
	}
	return ID(procPin())
}

// Unpin undoes Pin.
func Unpin() {
	if sched.Enabled && sched.Active() {
		sched.Unpin()
		return
	}
	procUnpin()
}

// The runtime keeps these two linkable from outside (go.dev/issue/67401).

//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()
