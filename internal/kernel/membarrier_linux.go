//go:build !android

package kernel

import "golang.org/x/sys/unix"

const errNoMemory, errInvalid = unix.ENOMEM, unix.EINVAL

func membarrier(command, flags, cpu uintptr) error {
	if _, _, errno := unix.Syscall(unix.SYS_MEMBARRIER, command, flags, cpu); errno != 0 {
		return errno
	}
	return nil
}
