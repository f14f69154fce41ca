package cell

import (
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/sched"
)

// A desk lists the drafts of one commit, from before its swap until all have settled.
// Its borrower writes it while others may be reading, so what they find counts only if
// the ticket that sent them is still unsettled afterwards.
type desk struct {
	lent   atom.Uint64 // set by the holder of its processor's id, cleared by the borrower
	number ticket      // constant
	stamp  atom.Uint64 // the commit's
	serials
	slots [deskRoom]slot
}

// A slot is one line of a desk's list. Those of earlier commits stay behind the present ones.
type slot struct {
	cell  uint64 // its address
	draft *box
}

// An office is one processor's desks.
type office struct {
	_     cpu.CacheLinePad
	desks [desksEach]desk
	_     cpu.CacheLinePad
}

// offices only appear, so their atomics are no scheduling points.
var offices [min(proc.Count, deskCount/desksEach)]atomic.Pointer[office]

// freeDesk returns one of the desks of id, which the caller holds, or nil. It is the
// caller's until it leaves id; or, if it borrows it, until it gives it back.
func freeDesk(id proc.ID) *desk {
	if id < proc.ID(len(offices)) {
		if o := offices[id].Load(); o != nil {
			for i := range o.desks {
				if d := &o.desks[i]; d.lent.Load() == 0 {
					return d
				}
			}
		}
	}
	return nil
}

func (d *desk) borrow() { atom.StoreRelease(&d.lent, 1) }

// borrowDesk returns one of this processor's desks, or nil if none is free.
func borrowDesk() *desk {
	if !InPlace {
		return nil
	}
	for {
		id := proc.Enter()
		d := freeDesk(id)
		if d != nil {
			d.borrow()
		}
		id.Leave()
		if d != nil || id >= proc.ID(len(offices)) || offices[id].Load() != nil {
			return d
		}
		offices[id].CompareAndSwap(nil, newOffice(id))
	}
}

func newOffice(id proc.ID) *office {
	o := new(office)
	for i := range o.desks {
		o.desks[i].number = ticket(int(id)*desksEach + i)
	}
	return o
}

// giveBack comes after every draft on d has settled.
func (d *desk) giveBack() { atom.StoreRelease(&d.lent, 0) }

// giveBackFenced is giveBack that also keeps later loads from passing those stores.
func (d *desk) giveBackFenced() { d.lent.Store(0) }

// list puts c's draft in the desk's i-th slot. The swap publishes it.
func (d *desk) list(i uint, c *Cell, draft *box) {
	s := &d.slots[i%deskRoom]
	sched.Point(sched.Store, s)
	s.cell = proc.Hide(c)
	if s.draft != draft { // it is usually the last commit's, which saves a write barrier
		s.draft = draft
	}
}

// findDraft returns the first draft that is listed for c on t's desk, or nil, and the commit's stamp.
func findDraft(t ticket, c *Cell) (draft *box, stamp Stamp) {
	o := offices[t.desk()/desksEach].Load()
	if o == nil { // a variable's first ticket names a desk that may never have been used
		return nil, 0
	}
	d := &o.desks[t.desk()%desksEach]
	for i := range d.slots {
		if s := &d.slots[i]; (*atom.Uint64)(unsafe.Pointer(&s.cell)).Load() == proc.Hide(c) {
			return (*atom.Pointer[box])(unsafe.Pointer(&s.draft)).Load(), Stamp(d.stamp.Load())
		}
	}
	return nil, 0
}
