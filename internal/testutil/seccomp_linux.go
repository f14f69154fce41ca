package testutil

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Verdicts of a filter.
const (
	Refuse = unix.SECCOMP_RET_ERRNO | uint32(unix.EPERM)
	Kill   = unix.SECCOMP_RET_KILL_PROCESS
)

// Filter has the kernel pass that verdict on a system call, as a container's filter
// would, for good. Unless it is for all of the process's threads, it locks the
// goroutine to its thread, which therefore ends with it.
func Filter(call uint32, verdict uint32, all bool) error {
	runtime.LockOSThread()
	var flags uintptr
	if all {
		flags = unix.SECCOMP_FILTER_FLAG_TSYNC
		defer runtime.UnlockOSThread()
	}
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}, // the call's number
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: call, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: verdict},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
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
