//go:build !android && !purego

package kernel

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas/internal/proc"
)

// With cgo we register nothing, since C's threads come and go unseen. We use the area
// that glibc registers, or that other C code has, on those threads that have it.

// A place is where a thread has its area. No pointer is kept: the area is unmapped
// with its thread.
type place struct {
	offset uintptr // from the FS base
	length uintptr
}

// libc is set before the state is On.
var libc place

// libcThread leaves the proof in the calling thread's area, if the kernel confirms
// that. If not, only this thread goes without sections.
func libcThread(descriptor *uintptr) (Thread, error) {
	id := proc.Enter() // which keeps us on one thread
	defer id.Leave()
	base := fsBase()
	if base == 0 {
		return Thread{}, errRefused
	}
	own := areaAt(base + libc.offset)
	t := Thread{expected: descriptor, proof: libc.offset + unsafe.Offsetof(own.descriptor), area: libc.offset}
	err := confirm(base+libc.offset, libc.length)
	takesSections := own.descriptor.Load() == *descriptor && own.cpu.Load() >= 0
	if err == errNoArea && !takesSections {
		return t, nil
	} else if err != nil {
		return Thread{}, err
	}
	if err := own.interruptSelf(); err != nil { // see Rearm
		return Thread{}, err
	}
	own.descriptor.Store(*descriptor) // last, since that barrier clears it
	return t, nil
}

// findLibcArea returns the place at which two threads have their areas. The assembly
// will read it on every thread, so it must be thread-local storage, and not memory
// that happens to lie near one thread's.
func findLibcArea() (place, error) {
	runtime.LockOSThread() // so the goroutine below has another thread
	defer runtime.UnlockOSThread()
	found, err := search()
	if err != nil {
		return place{}, err
	}
	second := make(chan error)
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		second <- confirm(fsBase()+found.offset, found.length)
	}()
	return found, <-second
}

// search tries each place at which the calling thread may have its area.
func search() (place, error) {
	base := fsBase()
	if base == 0 || hasArea() != nil {
		return place{}, errNoArea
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
	for address := base&^(areaSize-1) + above; address > base-below; address -= areaSize {
		for _, length := range lengths {
			if isRegistered(address, length) {
				return place{address - base, length}, nil
			}
		}
	}
	return place{}, errNoArea
}
