package shared

import (
	"fmt"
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
	err := unix.FcntlFlock(file.Fd(), unix.F_OFD_SETLK, &unix.Flock_t{Type: unix.F_WRLCK, Start: int64(m), Len: 1})
	if err == unix.EAGAIN {
		return fmt.Errorf("another program has locked the file, at byte %d: %w", m, err)
	}
	return os.NewSyscallError("fcntl", err)
}

// findLock returns where some write lock on count bytes from first begins. A count of 0 has
// no end. It does not see file's own lock.
func findLock(file *os.File, first member, count int64) (start member, found bool, err error) {
	// Only write locks are in the way of a read lock. Any reader of the file can take the other kind.
	query := unix.Flock_t{Type: unix.F_RDLCK, Start: int64(first), Len: count}
	if err := unix.FcntlFlock(file.Fd(), unix.F_OFD_GETLK, &query); err != nil {
		return 0, false, os.NewSyscallError("fcntl", err)
	}
	return member(query.Start), query.Type != unix.F_UNLCK, nil
}

// beingWritten reports that some process is known to have the file open for writing. The
// kernel then refuses a read lease. Leases are for a file's owner, and not on every file system.
func beingWritten(path string) bool {
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_NONBLOCK|unix.O_NOFOLLOW|unix.O_CLOEXEC, 0)
	if err != nil {
		return false
	}
	defer unix.Close(fd) // which ends the lease
	_, err = unix.FcntlInt(uintptr(fd), unix.F_SETLEASE, unix.F_RDLCK)
	return err == unix.EAGAIN
}
