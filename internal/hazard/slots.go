// Package hazard has the parts of hazard pointers (Michael, 2004): slots in which
// readers publish what they use, lists of retired objects, and the scan that
// compares the two.
//
// It has no policy: callers decide when to scan, and how to fence. Nothing here
// blocks or panics. Callers hide it from the race detector, as package race describes.
package hazard

import (
	_ "sync/atomic" // see package atom
	"unsafe"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/sched"
)

// An Address identifies an object. It need not keep the object alive: a reader
// has its own pointer, and so has the Node of a retired object.
type Address uint64

const (
	// Unused is what a slot holds while no reader has it.
	Unused Address = 0
	// Nothing is what a slot holds while its reader protects no object.
	Nothing Address = 1

	// request is the top byte of what a slot holds during Trap. No memory has it.
	request Address = 0x7F << 56
)

// AddressOf returns p's address, or Nothing for nil.
func AddressOf[T any](p *T) Address {
	// The heap does not move, and whatever is retired is on the heap.
	return max(Address(uintptr(unsafe.Pointer(p))), Nothing)
}

// A Slot is one hazard pointer. Only its owner writes it, but for answers to Trap.
type Slot struct {
	address atom.Uint64
	uses    atom.Uint64                      // how many readers have finished with it
	source  atom.Pointer[atom.Pointer[byte]] // during Trap
}

// Publish sets the hazard with a full fence: a scan that starts after the
// owner's next load sees it.
func (s *Slot) Publish(a Address) { s.address.Store(uint64(a)) }

// Set sets the hazard with release order only. That is enough to end a
// protection; to begin one, use SetUnfenced.
func (s *Slot) Set(a Address) { atom.StoreRelease(&s.address, uint64(a)) }

// SetUnfenced is Publish for a reader whose scans call kernel.Fence. The test
// scheduler keeps the store from other threads for as long as a processor may.
func (s *Slot) SetUnfenced(a Address) {
	if sched.Enabled {
		sched.Buffer(&s.address, func() { s.Set(a) })
	} else {
		s.Set(a)
	}
}

// Plain returns a place to which an ordinary assignment is a Set, for callers
// that must inline. It may be used only if atom.CheapRelease is true.
func (s *Slot) Plain() *Address { return (*Address)(unsafe.Pointer(&s.address)) }

// Finish ends a reader's use of the slot.
func (s *Slot) Finish() {
	atom.StoreRelease(&s.uses, s.uses.Load()+1)
	s.Set(Unused) // last: it may hand the slot on
}

// Uses returns how many times Finish has been called.
func (s *Slot) Uses() uint64 { return s.uses.Load() }

// Load returns the hazard.
func (s *Slot) Load() Address { return Address(s.address.Load()) }

// Trap protects a pointer that source held during the call, in a bounded number of
// steps. It may be called once between Finishes. Whatever leaves source must be
// retired to the scans that read s.
//
// The usual loop fails whenever a writer gets between its two loads. Here the reader
// first asks, and any scan that could free what it then loads has to answer first,
// with a pointer that is current. Whichever of them fills the slot decides.
func Trap[T any](s *Slot, source *atom.Pointer[T]) *T {
	asked := uint64(request) | s.Uses() // unique, so that a slow scan cannot answer a later Trap
	s.source.Store((*atom.Pointer[byte])(unsafe.Pointer(source)))
	s.address.Store(asked)
	p := source.Load()
	if !s.address.CompareAndSwap(asked, uint64(AddressOf(p))) {
		// That object has been in source or among the retired all along, and so alive.
		p = nil
		if s.Load() != Nothing {
			p = (*T)(proc.Reveal(uint64(s.Load())))
		}
	}
	s.source.Store(nil)
	return p
}

// read is Load for a scan, which answers a Trap.
func (s *Slot) read() Address {
	a := s.Load()
	if a>>56 != request>>56 {
		return a
	}
	if source := s.source.Load(); source != nil {
		s.address.CompareAndSwap(uint64(a), uint64(AddressOf(source.Load())))
	}
	// If this is another request, it came after our batch had left its source.
	return s.Load()
}
