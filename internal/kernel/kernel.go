// Package kernel holds all that the library asks of Linux, but for hp/shared:
// barriers that one thread imposes on others (membarrier(2)), and restartable
// sequences (rseq(2)). Any call may be refused, at first or later, and each caller
// has a way to do without.
package kernel

import (
	"errors"
	"os"
	"runtime"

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

	// noSuchFlag makes any command invalid.
	noSuchFlag = 1 << 30
)

var (
	errPretended     = errors.New("membarrier reports success for a call that is invalid")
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
	return barrier(fence, 0, 0)
}

// Fence returns nil once every thread has executed a full fence. The caller is not pinned.
func Fence() error {
	if sched.Active() {
		if !sched.Fence() {
			return errors.ErrUnsupported
		}
		return nil
	}
	if barrier(fence, 0, 0) == nil {
		return nil
	}
	// A checkpoint may have been restored without the registration, which is all that a fence needs.
	_ = membarrier(fence<<1, 0, 0) // if that matters, the next call says so
	return barrier(fence, 0, 0)
}

// barrier is insist for a caller that is not pinned.
func barrier(command, flags, cpu uintptr) error {
	runtime.LockOSThread() // each thread may have its own filter
	defer runtime.UnlockOSThread()
	return insist(membarrier, command, flags, cpu)
}

// insist sends a barrier by call, from one thread. It outlasts a brief shortage of
// memory, and does not take a filter's yes for the kernel's.
func insist(call func(command, flags, cpu uintptr) error, command, flags, cpu uintptr) error {
	err := call(command, flags, cpu)
	for tries := 0; err == errNoMemory && tries < 3; tries++ {
		err = call(command, flags, cpu)
	}
	// Afterwards, because a filter can come at any time, but never goes.
	if err == nil && call(command, noSuchFlag, cpu) != errInvalid {
		return errPretended
	}
	return err
}
