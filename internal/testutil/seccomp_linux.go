package testutil

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Verdicts of a filter.
const (
	Refuse  = unix.SECCOMP_RET_ERRNO | uint32(unix.EPERM)
	Pretend = unix.SECCOMP_RET_ERRNO // the call returns 0, and does nothing
	Kill    = unix.SECCOMP_RET_KILL_PROCESS
	allow   = unix.SECCOMP_RET_ALLOW
)

// Filter has the kernel pass that verdict on a system call, as a container's filter
// would, for good. Unless it is for all of the process's threads, it locks the
// goroutine to its thread, which therefore ends with it.
func Filter(call uint32, verdict uint32, all bool) error {
	return install(choose([]uint32{call}, verdict, allow), all)
}

// AllowOnly has the kernel kill the process, with SIGSYS, at any system call but these.
// It is for all threads, and for good.
func AllowOnly(calls ...uint32) error { return install(choose(calls, allow, Kill), true) }

// choose returns a filter with one verdict for the calls, and another for the rest.
func choose(calls []uint32, listed, others uint32) []unix.SockFilter {
	filter := []unix.SockFilter{{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}} // the call's number
	for _, call := range calls {
		filter = append(filter,
			unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: call, Jf: 1},
			unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: listed})
	}
	return append(filter, unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: others})
}

func install(filter []unix.SockFilter, all bool) error {
	runtime.LockOSThread()
	var flags uintptr
	if all {
		flags = unix.SECCOMP_FILTER_FLAG_TSYNC
		defer runtime.UnlockOSThread()
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	if _, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, flags, uintptr(unsafe.Pointer(&program))); errno != 0 {
		return errno
	}
	return nil
}
