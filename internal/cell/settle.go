package cell

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/atom"
)

// finish follows a swap that has succeeded: it stamps the new versions, and settles them.
func (c *commit) finish(w *Writer) {
	stamp := c.exact
	if stamp == 0 {
		stamp = lateStamp(Now()) // not before the swap, or a reader would take them for older than they are
	}
	mayLinger := false
	for i := range c.accesses {
		a := &c.accesses[i]
		d := a.Draft
		if d == nil {
			continue
		}
		if d.ticket != 0 {
			a.Cell.settle(d, stamp)
		}
		if d.box != nil {
			d.box.storeStamp(stamp)
			d.box, d.ticket = nil, 0
		}
		mayLinger = mayLinger || d.pointers || d.overtakes
	}
	switch {
	case c.desk == nil:
	case mayLinger:
		c.desk.giveBackFenced()
	default:
		c.desk.giveBack()
	}
	if InPlace && mayLinger {
		w.tidy(c.accesses)
	}
}

// settle is the work of the place's owner: it puts d's value there, or none if that has a box.
func (c *Cell) settle(d *Draft, stamp Stamp) {
	switch {
	case d.box == nil:
		if c.place == nil {
			c.place = d.kind.newPlace()
		}
		copyShared(d.kind, c.place, d.Value())
	case c.place != nil:
		copyShared(d.kind, c.place, nil)
	}
	c.markSettled(d.ticket, stamp)
}

// markSettled hands the place on, after all of its owner's stores.
func (c *Cell) markSettled(t ticket, stamp Stamp) {
	atom.StoreRelease(&c.stamp, uint64(stamp))
	atom.StoreRelease(&c.settled, uint64(t))
}

// tidy lets go of values that were replaced before they had settled.
//
// A box that overtakes a ticket cannot clear the place, which the ticket's writer then
// fills. That one stores settled and then loads the head; the overtaker swaps the head
// and then loads settled. With a fence in each, at least one sees that both are done.
func (w *Writer) tidy(accesses []Access) {
	for i := range accesses {
		a := &accesses[i]
		switch d := a.Draft; {
		case d == nil:
		case d.overtakes:
			d.overtakes = false
			if t := a.Seen.lastTicket(); a.Cell.hasSettled(t) && hasPointers(d.kind) {
				a.Cell.clearPlace(t, d.kind, w)
			}
		case d.pointers && d.ticket != 0 && !a.Cell.Has(d.ticket.head()):
			a.Cell.clearPlace(d.ticket, d.kind, w)
		}
	}
}

// clearPlace returns when the place does not hold a replaced value of t, which has
// settled, or else has a new owner.
func (c *Cell) clearPlace(t ticket, k kind, w *Writer) {
	for head := c.Head(); head.isBox() && head.lastTicket() == t; head = c.Head() {
		Variable{c, k}.rewrite(head, w)
	}
}
