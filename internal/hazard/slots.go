// Package hazard is the one implementation of hazard pointers (Michael, 2004),
// under both package hp and the engine: slots in which readers publish what
// they use, lists of retired objects, and the scan that compares the two.
//
// It has no policy: callers decide when to scan, and how to fence. Nothing here
// blocks or panics, so it may run pinned. Callers hide it from the race
// detector, as package race describes.
package hazard

import (
	_ "sync/atomic" // see package atom
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
)

// An Address identifies an object. It need not keep the object alive: a reader
// has its own pointer, and so has the Node of a retired object.
type Address uint64

const (
	// Unused is what a slot holds while no reader has it.
	Unused Address = 0
	// Nothing is what a slot holds while its reader protects no object.
	Nothing Address = 1
)

// AddressOf returns p's address, or Nothing for nil.
func AddressOf[T any](p *T) Address {
	// The heap does not move, and whatever is retired is on the heap.
	return max(Address(uintptr(unsafe.Pointer(p))), Nothing)
}

// A Slot is one hazard pointer. Only its owner writes it; scans read it.
type Slot struct {
	_       cpu.CacheLinePad
	address atom.Uint64
	uses    atom.Uint64 // how many readers have finished with it
	vacant  atom.Bool   // whoever clears it owns the slot
	next    *Slot       // constant once the slot is in its Slots
}

// Publish sets the hazard with a full fence: a scan that starts after the
// owner's next load sees it.
func (s *Slot) Publish(a Address) { s.address.Store(uint64(a)) }

// Set sets the hazard with release order only. That is enough to end a
// protection; to begin one, the scan has to supply the fence.
func (s *Slot) Set(a Address) { atom.StoreRelease(&s.address, uint64(a)) }

// Plain returns a place to which an ordinary assignment is a Set, for callers
// that must inline. It may be used only if atom.CheapRelease is true.
func (s *Slot) Plain() *Address { return (*Address)(unsafe.Pointer(&s.address)) }

// Finish ends a reader's use of the slot.
func (s *Slot) Finish() {
	s.Set(Unused)
	atom.StoreRelease(&s.uses, s.uses.Load()+1)
}

// Uses returns how many times Finish has been called.
func (s *Slot) Uses() uint64 { return s.uses.Load() }

// Load returns the hazard.
func (s *Slot) Load() Address { return Address(s.address.Load()) }

// Next returns the slot that was added before s, or nil.
//
//go:norace
func (s *Slot) Next() *Slot { return s.next }

// Slots is a set of slots that only grows. The zero value is empty.
type Slots struct {
	head   atom.Pointer[Slot]
	count  atom.Int64
	vacant atom.Int64         // vacant slots that no Claim has spoken for
	cursor atom.Pointer[Slot] // where the last Claim ended; only a hint
}

// First returns the newest slot, or nil.
func (ss *Slots) First() *Slot { return ss.head.Load() }

// Len returns the number of slots.
func (ss *Slots) Len() int { return int(ss.count.Load()) }

// Add returns a new slot, which the caller owns.
//
//go:norace
func (ss *Slots) Add() *Slot {
	s := new(Slot)
	ss.count.Add(1)
	for {
		s.next = ss.head.Load()
		if ss.head.CompareAndSwap(s.next, s) {
			return s
		}
	}
}

// Claim returns a slot that the caller then owns. It adds one only if none is vacant.
func (ss *Slots) Claim() *Slot {
	for {
		n := ss.vacant.Load()
		if n == 0 {
			return ss.Add()
		}
		if ss.vacant.CompareAndSwap(n, n-1) {
			break
		}
	}
	// One is ours, so going round must find it, unless others keep succeeding.
	for s := ss.cursor.Load(); ; s = s.Next() {
		if s == nil {
			s = ss.First()
		}
		if s.vacant.Load() && s.vacant.CompareAndSwap(true, false) {
			ss.cursor.Store(s)
			return s
		}
	}
}

// Vacate gives up a slot that holds Unused.
func (ss *Slots) Vacate(s *Slot) {
	s.vacant.Store(true)
	ss.vacant.Add(1) // only now, or a Claim could circle while we stall
}
