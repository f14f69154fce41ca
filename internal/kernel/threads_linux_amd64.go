//go:build !android && !purego

package kernel

import (
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas/internal/proc"
)

// Without cgo, the runtime points a thread's FS base into its own record of the
// thread, just after the slot that holds the running goroutine.

// A registration is one thread's area. The kernel writes there until the thread
// has ended, so until then it stays in the table.
type registration struct {
	Thread // whose slot keeps the runtime's record, and so base, from being reused
	base   uintptr
	id     int
	memory *[3 * areaSize]byte // holds an aligned area that shares little of its cache line
}

// A list is immutable.
type list struct {
	*registration
	next *list
}

// registrations is a hash table by base. Adding to a bucket sweeps it, so the ended
// threads in it are no more than were once alive together.
var registrations [256]atomic.Pointer[list]

func bucket(base uintptr) *atomic.Pointer[list] {
	return &registrations[uint64(base)*0x9E3779B97F4A7C15>>56]
}

func ownThread() (t Thread, err error) {
	var fresh *list
	for {
		id := proc.Enter() // which keeps us on one thread
		t, err = lookUpOrRegister(fresh)
		id.Leave()
		if t.slot != nil || err != nil {
			break
		}
		fresh = &list{registration: &registration{memory: new([3 * areaSize]byte)}}
	}
	if fresh != nil && fresh.base != 0 {
		sweep(bucket(fresh.base))
	}
	return t, err
}

// lookUpOrRegister returns the zero Thread if this one is new and fresh is nil.
func lookUpOrRegister(fresh *list) (Thread, error) {
	base := fsBase()
	if base == 0 {
		return Thread{}, errNoArea
	}
	head := bucket(base)
	for at := head.Load(); at != nil; at = at.next {
		if at.base == base {
			return at.Thread, nil
		}
	}
	if fresh == nil {
		return Thread{}, nil
	}
	slot := (*uintptr)(proc.Reveal(uint64(base - 8)))
	area := (uintptr(unsafe.Pointer(fresh.memory)) + 2*areaSize - 1) &^ (2*areaSize - 1)
	cpu := (*int32)(unsafe.Add(unsafe.Pointer(fresh.memory), area-uintptr(unsafe.Pointer(fresh.memory))+4))
	*cpu = -1
	if *slot != proc.Goroutine() {
		return Thread{}, errNoArea
	}
	// The loader of a position-independent program registers an area on the first thread.
	// Ours then keeps its negative CPU, and only that thread goes without sections.
	errno := rseq(area, areaSize)
	loaded := errno == unix.EINVAL && unix.Gettid() == unix.Getpid()
	if errno != 0 && !loaded {
		return Thread{}, errNoArea
	}
	fresh.Thread, fresh.base, fresh.id = Thread{slot, area - base}, base, unix.Gettid()
	for fresh.next = head.Load(); !head.CompareAndSwap(fresh.next, fresh); {
		fresh.next = head.Load()
	}
	if atomic.LoadInt32(cpu) < 0 && !loaded { // a filter or an emulator said yes, and did nothing
		return Thread{}, errNoArea
	}
	return fresh.Thread, nil
}

// sweep drops the threads that the kernel no longer knows. If it loses a race, the
// winner sweeps.
func sweep(head *atomic.Pointer[list]) {
	all, process := head.Load(), unix.Getpid()
	var living *list
	for at := all; at != nil; at = at.next {
		if at.id <= 0 || unix.Tgkill(process, at.id, 0) != unix.ESRCH {
			living = &list{at.registration, living}
		}
	}
	head.CompareAndSwap(all, living)
}
