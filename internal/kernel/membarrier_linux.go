//go:build !android

package kernel

import "golang.org/x/sys/unix"

func membarrier(command, flags, cpu uintptr) error {
	if _, _, errno := unix.Syscall(unix.SYS_MEMBARRIER, command, flags, cpu); errno != 0 {
		return errno
	}
	return nil
}
