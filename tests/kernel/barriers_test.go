//go:build linux && amd64 && !race && !lmcas_sched && !purego

package kernel

import (
	"testing"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/testutil"
)

// Commands of membarrier(2).
const interrupt, registerInterrupt = 1 << 7, 1 << 8

func filterCommand(t *testing.T, command, verdict uint32) {
	if err := testutil.FilterCommand(unix.SYS_MEMBARRIER, command, verdict); err != nil {
		testutil.Unavailable(t, "seccomp", err)
	}
}

func membarrier(command uintptr) unix.Errno {
	_, _, errno := unix.Syscall(unix.SYS_MEMBARRIER, command, 0, 0)
	return errno
}

// A process that has never registered gets the same answers as one that has been restored.
func TestOnlyFencesAreRegisteredAgain(t *testing.T) {
	if !inChild(t) {
		return
	}
	if errno := membarrier(interrupt); errno != unix.EPERM {
		testutil.Unavailable(t, "restartable barrier", errno)
	}
	if kernel.Interrupt(0) || kernel.Sections() != kernel.Off {
		t.Error("a barrier without its registration leaves the path on")
	}
	if err := kernel.Fence(); err != nil {
		t.Errorf("a fence without its registration: %v", err)
	}
	if membarrier(interrupt) != unix.EPERM {
		t.Error("the restartable barrier has been registered")
	}
	if errno := membarrier(registerInterrupt); errno != 0 || kernel.Interrupt(0) {
		t.Errorf("someone else's registration (errno %d) is trusted", errno)
	}
}

func TestPretendedBarriersFail(t *testing.T) {
	if !inChild(t) {
		return
	}
	onThePath(t)
	if err := kernel.PrepareFences(); err != nil || !kernel.Interrupt(0) {
		t.Fatalf("barriers fail with no filter: %v", err)
	}
	filter(t, unix.SYS_MEMBARRIER, testutil.Pretend)
	if kernel.Interrupt(0) {
		t.Error("an interrupt succeeds")
	}
	if kernel.Fence() == nil || kernel.PrepareFences() == nil {
		t.Error("a fence succeeds")
	}
}

// refuseOwnBarriers makes any barrier from the calling thread turn the path off, which
// is how the next two tests see one. kernel.Thread.Rearm says what those are for.
func refuseOwnBarriers(t *testing.T) {
	if err := testutil.Filter(unix.SYS_MEMBARRIER, testutil.Refuse, false); err != nil {
		t.Error(err)
	}
}

func TestThreadInterruptsItselfBeforeItsFirstSection(t *testing.T) {
	if !inChild(t) {
		return
	}
	onThePath(t)
	var visit func(left int)
	visit = func(left int) { // each on its own thread, so the last are on new ones
		onLockedThread(func() {
			if left > 0 {
				visit(left - 1)
				return
			}
			refuseOwnBarriers(t)
			attach()
		})
	}
	visit(4 * threads)
	if lmcas.ReadStats().Restartable {
		t.Error("it has sent no barrier")
	}
}

func TestThreadInterruptsItselfAfterARestart(t *testing.T) {
	if !inChild(t) {
		return
	}
	s := onThePath(t)
	onLockedThread(func() {
		var records []lmcas.Record
		for _, w := range s.integers {
			records = append(records, w.Expect(0))
		}
		calm()
		self, before := unix.Gettid(), lmcas.ReadStats().Restarts
		stop := testutil.Meanwhile(t, func() { _ = unix.Tgkill(unix.Getpid(), self, unix.SIGWINCH) })
		defer stop()
		refuseOwnBarriers(t)
		for lmcas.ReadStats().Restarts == before && lmcas.ReadStats().Restartable {
			lmcas.CompareAndSwap(records...)
		}
	})
	if lmcas.ReadStats().Restartable {
		t.Error("it has sent no barrier")
	}
}
