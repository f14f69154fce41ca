package shared

import (
	"os"

	"golang.org/x/sys/unix"
)

const supported = true

func mapFile(file *os.File, size int64) ([]byte, error) {
	mapping, err := unix.Mmap(int(file.Fd()), 0, int(size), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	return mapping, os.NewSyscallError("mmap", err)
}

func unmap(mapping []byte) error { return os.NewSyscallError("munmap", unix.Munmap(mapping)) }

// These locks belong to one open of the file, not to the process. So two domains in one
// process see each other, and closing some other descriptor does not drop them.

func lock(file *os.File, m member) error {
	return os.NewSyscallError("fcntl", unix.FcntlFlock(file.Fd(), unix.F_OFD_SETLK, &unix.Flock_t{Type: unix.F_WRLCK, Start: int64(m), Len: 1}))
}

// locked does not see file's own lock.
func locked(file *os.File, m member) (bool, error) {
	query := unix.Flock_t{Type: unix.F_WRLCK, Start: int64(m), Len: 1}
	err := unix.FcntlFlock(file.Fd(), unix.F_OFD_GETLK, &query)
	return query.Type != unix.F_UNLCK, os.NewSyscallError("fcntl", err)
}
