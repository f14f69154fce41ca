// Package kernel holds all that the library asks of Linux, but for hp/shared:
// barriers that one thread imposes on others (membarrier(2)), and restartable
// sequences (rseq(2)). Any call may be refused, at first or later, and each caller
// has a way to do without.
package kernel

import (
	"errors"
	"os"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/sched"
)

// Commands of membarrier(2). Each must be registered for, by the next bit up.
const (
	// fence returns once every running thread of the process has executed a full
	// fence: MEMBARRIER_CMD_PRIVATE_EXPEDITED, from Linux 4.14.
	fence = 1 << 3

	// interrupt also ends a thread's restartable section:
	// MEMBARRIER_CMD_PRIVATE_EXPEDITED_RSEQ, from Linux 5.10.
	interrupt = 1 << 7

	// oneCPU is the flag that aims interrupt: MEMBARRIER_CMD_FLAG_CPU.
	oneCPU = 1
)

var (
	errForbidden     = errors.New("LMCAS_SYSCALLS is 0")
	forbiddenAtStart = forbidden()
)

func forbidden() bool { return os.Getenv("LMCAS_SYSCALLS") == "0" }

// allowed comes before the first call of each kind. A filter may kill for one.
func allowed() error {
	if forbiddenAtStart || forbidden() {
		return errForbidden
	}
	return nil
}

// PrepareFences must succeed before Fence is called. The first time, it takes
// some milliseconds.
// It fails where it would not help: without a cheap release store, a reader's
// store is as dear as its fence.
func PrepareFences() error {
	if sched.Active() && sched.HasFences() {
		return nil
	} else if !atom.CheapRelease {
		return errors.ErrUnsupported
	}
	if err := allowed(); err != nil {
		return err
	}
	if err := membarrier(fence<<1, 0, 0); err != nil {
		return err
	}
	return membarrier(fence, 0, 0)
}

// Fence returns nil once every thread has executed a full fence. The caller is not pinned.
func Fence() error {
	if !sched.Active() {
		return insist(fence, 0, 0)
	} else if !sched.Fence() {
		return errors.ErrUnsupported
	}
	return nil
}

// insist does not take the first no. The kernel may be short of memory, or a
// checkpoint may have been restored without its registration.
func insist(command, flags, cpu uintptr) error {
	err := membarrier(command, flags, cpu)
	for tries := 0; err != nil && tries < 3; tries++ {
		_ = membarrier(command<<1, 0, 0) // if that matters, the next call says so
		err = membarrier(command, flags, cpu)
	}
	return err
}
