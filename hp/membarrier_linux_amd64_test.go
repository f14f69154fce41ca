//go:build !android

package hp

import (
	"runtime"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/testutil"
)

// refuseMembarrier has the kernel refuse the call to this test's thread, as a
// container's filter would. The thread stays locked, and so ends with the test.
func refuseMembarrier(t *testing.T) {
	runtime.LockOSThread()
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}, // the call's number
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.SYS_MEMBARRIER, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ERRNO | uint32(unix.EPERM)},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		t.Skip("no seccomp here: ", err)
	}
	if _, _, errno := unix.Syscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(&program))); errno != 0 {
		t.Skip("no seccomp here: ", errno)
	}
}

func TestAsymmetricWhereTheKernelAllows(t *testing.T) {
	want := atom.CheapRelease && kernel.PrepareFences() == nil
	if manual().config().asymmetric != want || manual(WithFullFences()).config().asymmetric {
		t.Errorf("want asymmetric fences by default: %v, and never with WithFullFences", want)
	}
}

func TestRefusalAtSetUpMeansFullFences(t *testing.T) {
	refuseMembarrier(t)
	d, objects := manual(), make([]object, 1)
	if h := Acquire[object](d); h.light != nil {
		t.Error("readers do not fence")
	}
	Retire(d, &objects[0], reclaim)
	d.Reclaim()
	requireEachOnce(t, objects)
}

func TestLaterRefusalReclaimsNothingAndLosesNothing(t *testing.T) {
	d, objects := manual(), make([]object, 1)
	if !d.config().asymmetric {
		t.Skip("this build uses full fences")
	}
	Retire(d, &objects[0], reclaim)
	t.Run("refused", func(t *testing.T) {
		refuseMembarrier(t)
		if testutil.Panics(t, "hp", "membarrier", func() { d.Reclaim() }); objects[0].reclaimed.Load() != 0 {
			t.Error("reclaimed without a fence")
		}
	})
	d.Reclaim()
	requireEachOnce(t, objects)
}
