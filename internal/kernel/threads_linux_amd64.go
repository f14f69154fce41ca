//go:build !android && !purego

package kernel

import (
	"runtime"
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
	Thread // whose expected keeps the runtime's record, and so base, from being reused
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
		if t.expected != nil || err != nil {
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
		return Thread{}, errRefused
	}
	head := bucket(base)
	for at := head.Load(); at != nil; at = at.next {
		if at.base == base {
			return at.Thread, at.confirm()
		}
	}
	if fresh == nil {
		return Thread{}, nil
	}
	slot := base - 8
	running := (*uintptr)(proc.Reveal(uint64(slot)))
	address := (uintptr(unsafe.Pointer(fresh.memory)) + 2*areaSize - 1) &^ (2*areaSize - 1)
	areaAt(address).cpu.Store(-1)
	if *running != proc.Goroutine() {
		return Thread{}, errNoArea
	}
	// The loader of a position-independent program registers an area on the first thread.
	// Ours then keeps its negative CPU, and only that thread goes without sections.
	errno := rseq(address, areaSize)
	loaded := errno == unix.EINVAL && unix.Gettid() == unix.Getpid()
	if errno != 0 && !loaded {
		return Thread{}, errNoArea
	}
	fresh.Thread = Thread{expected: running, proof: slot - base, area: address - base}
	fresh.base, fresh.id = base, unix.Gettid()
	for fresh.next = head.Load(); !head.CompareAndSwap(fresh.next, fresh); {
		fresh.next = head.Load()
	}
	if loaded {
		return fresh.Thread, nil
	}
	if err := confirm(address, areaSize); err != nil {
		return Thread{}, err
	}
	return fresh.Thread, areaAt(address).interruptSelf() // see Rearm
}

// confirm returns nil unless the calling thread, whose registration r is, would take
// sections that the kernel does not know of.
func (r *registration) confirm() error {
	address := r.base + r.area
	if areaAt(address).cpu.Load() < 0 {
		return nil
	}
	return confirm(address, areaSize)
}

// sweep drops the threads that the kernel no longer knows. If it loses a race, the
// winner sweeps.
func sweep(head *atomic.Pointer[list]) {
	runtime.LockOSThread() // each thread may have its own filter
	defer runtime.UnlockOSThread()
	all, process := head.Load(), unix.Getpid()
	var living *list
	for at := all; at != nil; at = at.next {
		if at.id <= 0 || unix.Tgkill(process, at.id, 0) != unix.ESRCH {
			living = &list{at.registration, living}
		}
	}
	// A filter that denies this thread too would have us free areas that the kernel writes.
	if unix.Tgkill(process, unix.Gettid(), 0) == nil {
		head.CompareAndSwap(all, living)
	}
}
