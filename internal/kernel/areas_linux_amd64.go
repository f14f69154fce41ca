//go:build !android && !purego

package kernel

import (
	"errors"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas/internal/proc"
)

// A thread tells the kernel of its sections through its area, of which it can
// register only one. With cgo that is glibc's; without, it is ours (threads_linux_amd64.go).

const areaSize = 32 // the original, and its alignment

// glibcArea is the offset of glibc's area from every thread's FS base. It is set
// before the state is On.
var glibcArea uintptr

func findAreas() (err error) {
	if proc.Cgo {
		glibcArea, err = findGlibcArea()
	} else {
		_, err = thread()
	}
	return err
}

func thread() (Thread, error) {
	if proc.Cgo {
		// No pointer is kept: the area is unmapped with its thread. If glibc could
		// not register it, its CPU is negative, and the assembly sees that.
		return Thread{area: glibcArea}, nil
	}
	return ownThread()
}

func rseq(area, length uintptr) unix.Errno {
	_, _, errno := unix.RawSyscall6(unix.SYS_RSEQ, area, length, 0, Signature, 0, 0)
	return errno
}

// fsBase returns the calling thread's FS base, or 0 if the kernel will not say.
func fsBase() (base uintptr) {
	const getFS = 0x1003
	unix.RawSyscall(unix.SYS_ARCH_PRCTL, getFS, uintptr(unsafe.Pointer(&base)), 0)
	return base
}

var errNoArea = errors.New("no restartable-sequence area")

// findGlibcArea asks to register each candidate. On a thread that has an area, the
// kernel answers EBUSY for that address and length, and EINVAL for any other.
//
// If the C library registers nothing, nor do we: C's threads come and go unseen.
func findGlibcArea() (offset uintptr, err error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	// On a thread with no area, a guess would register memory that is not ours. This
	// address cannot be registered, and gives EFAULT there.
	const inKernel = 1<<64 - 1<<12
	base := fsBase()
	if base == 0 || rseq(inKernel, areaSize) != unix.EINVAL {
		return 0, errNoArea
	}
	lengths := []uintptr{areaSize}
	const featureSize = 27      // AT_RSEQ_FEATURE_SIZE
	auxiliary, _ := unix.Auxv() // without it, the one length is tried
	for _, entry := range auxiliary {
		if entry[0] == featureSize && entry[1] > areaSize {
			lengths = append(lengths, entry[1], (entry[1]+areaSize-1)&^(areaSize-1))
		}
	}
	// Up to glibc 2.40 it is in the thread's descriptor, above the base. Later it is
	// below, beyond the program's thread-local variables.
	const above, below = 1 << 13, 1 << 20
	for area := base&^(areaSize-1) + above; area > base-below; area -= areaSize {
		for _, length := range lengths {
			if rseq(area, length) == unix.EBUSY {
				return area - base, nil
			}
		}
	}
	return 0, errNoArea
}
