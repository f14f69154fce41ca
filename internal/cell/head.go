package cell

import (
	_ "sync/atomic" // see package atom
	"unsafe"        // a head is a pointer or a number, and a box has no type until it is opened

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// A Head is what a cell's head holds: a box, a ticket, or nil before the first write.
// If a cell still has the same one, it has not been written.
type Head struct{ word *box }

// A ticket is 50 bits of a count of writes and 12 of a desk's number, under the top
// bits 01. No address has those, so the collector passes over it, as package proc
// describes. Nil counts as ticket 0.
type ticket uint64

const (
	ticketFlag = 1 << 62
	deskCount  = 1 << 12
)

// next returns the ticket of t's successor, which writes at that desk.
func (t ticket) next(desk ticket) ticket {
	return ticketFlag | (t|(deskCount-1)+1)%ticketFlag | desk
}

func (t ticket) desk() int { return int(t % deskCount) }

//go:nocheckptr
func (t ticket) head() Head { return Head{(*box)(proc.Nowhere(uint64(t)))} }

// ticket returns h as a number, which for a box equals no ticket.
func (h Head) ticket() ticket { return ticket(proc.Hide(h.word)) }

func (h Head) isTicket() bool { return InPlace && proc.Hide(h.word)/ticketFlag == 1 }

func (h Head) isBox() bool { return h.word != nil && !h.isTicket() }

// lastTicket returns h's ticket, or the last one before it.
func (h Head) lastTicket() ticket {
	if h.isBox() {
		return h.word.last
	}
	return h.ticket()
}

// A box is the start of a boxOf. It is never of size zero, so its address is a version.
type box struct {
	stamp atom.Uint64
	last  ticket // constant once committed
}

type boxOf[T any] struct {
	_      incomparable
	header box
	value  T // constant once committed
}

// value returns the address of the boxOf's value. No type is aligned more strictly than a box.
func (b *box) value() unsafe.Pointer { return unsafe.Add(unsafe.Pointer(b), unsafe.Sizeof(*b)) }

// Stamps hide from the race detector, since they order nothing that users may rely on.
func (b *box) loadStamp() Stamp {
	race.Disable()
	stamp := Stamp(b.stamp.Load())
	race.Enable()
	return stamp
}

func (b *box) storeStamp(stamp Stamp) {
	race.Disable()
	atom.StoreRelease(&b.stamp, uint64(stamp))
	race.Enable()
}

// initStamp is storeStamp for a box that nobody else can reach.
func (b *box) initStamp(stamp Stamp) { *(*Stamp)(unsafe.Pointer(&b.stamp)) = stamp }
