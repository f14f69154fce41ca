//go:build !android && !purego

package kernel

import (
	"errors"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas/internal/proc"
)

// An area is the start of a struct rseq, through which a thread tells the kernel of its
// sections. A thread can register only one. With cgo that is the C library's
// (libc_linux_amd64.go); without, it is ours (threads_linux_amd64.go).
type area struct {
	_          uint32
	cpu        atomic.Int32 // negative once the kernel has unregistered it
	descriptor atomic.Uintptr
	flags      atomic.Uint32
}

const (
	areaSize  = 32    // the original, and its alignment
	noRestart = 0b111 // flags that keep a section going, before Linux 6.0
)

func areaAt(address uintptr) *area { return (*area)(proc.Reveal(uint64(address))) }

var (
	errNoArea  = errors.New("no restartable-sequence area")
	errRefused = errors.New("a system call was refused")
)

func findAreas() (err error) {
	if proc.Cgo {
		libc, err = findLibcArea()
	} else {
		_, err = ownThread()
	}
	return err
}

func thread(descriptor *uintptr) (Thread, error) {
	if proc.Cgo {
		return libcThread(descriptor)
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

// hasArea returns nil if the calling thread has registered any area, and errNoArea if not.
func hasArea() error {
	const inKernel = 1<<64 - 1<<12 // so it cannot be registered
	switch rseq(inKernel, areaSize) {
	case unix.EINVAL:
		return nil
	case unix.EFAULT:
		return errNoArea
	}
	return errRefused
}

// isRegistered asks to register an area again. The kernel answers EBUSY only for the
// thread's own address, length and signature. It must follow hasArea: on a thread
// with none, it would register memory that may not be ours.
func isRegistered(address, length uintptr) bool { return rseq(address, length) == unix.EBUSY }

// confirm returns nil if the kernel ends the sections that the calling thread names in
// that area, and errNoArea if it does not. The caller stays on its thread.
func confirm(address, length uintptr) error {
	if err := hasArea(); err != nil {
		return err
	}
	if !isRegistered(address, length) || areaAt(address).flags.Load()&noRestart != 0 {
		return errNoArea
	}
	return nil
}

func (t Thread) rearm() error {
	base := fsBase()
	if base == 0 {
		return errRefused
	}
	return areaAt(base + t.area).interruptSelf()
}

// interruptSelf is for the pinned thread whose area a is. If that has left the CPU
// meanwhile, the move has done as much.
func (a *area) interruptSelf() error {
	return insist(pinnedMembarrier, interrupt, oneCPU, uintptr(a.cpu.Load()))
}

// pinnedMembarrier keeps the processor, as a pinned goroutine must.
func pinnedMembarrier(command, flags, cpu uintptr) error {
	if _, _, errno := unix.RawSyscall(unix.SYS_MEMBARRIER, command, flags, cpu); errno != 0 {
		return errno
	}
	return nil
}
