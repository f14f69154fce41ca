package cell

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hook"
	"github.com/lmcas/lmcas/internal/race"
)

// swapExactly is one try while a view is open. There is room for one more record.
//
// Stamping after the swap would be wrong. If A reads x and writes y, and B then writes x
// and stamps first, a view could see B without A.
//
//go:norace
func (c *commit) swapExactly(records []lmcas.Record) (swapped bool) {
	var e *era
	if !c.last {
		e = currentEra()
		c.exact = exactStamp(e.time)
		c.stampBeforehand()
		records = append(records, clock.era.Change(e, hook.Unchanged[era]()))
		swapped = c.save(e.youngest.firstOpen()) && lmcas.CompareAndSwap(records...)
	} else if c.save(everyInstant) {
		e, swapped = c.post(records)
		c.exact = exactStamp(e.time)
	}
	if swapped {
		c.handOver(e.youngest)
	} else {
		c.handOver(nil)
	}
	return swapped
}

func (c *commit) stampBeforehand() {
	if c.listed > 0 {
		atom.StoreRelease(&c.desk.stamp, uint64(c.exact))
	}
	for i := range c.accesses {
		if d := c.accesses[i].Draft; d != nil && d.box != nil {
			d.box.initStamp(c.exact)
		}
	}
}

// save puts in the histories whatever the commit replaces that youngest may want. It comes
// before the swap, since a view may look at once. It fails if a variable has changed.
func (c *commit) save(youngest *instant) (current bool) {
	if youngest == nil {
		return true
	}
	for i := range c.accesses {
		if a := &c.accesses[i]; a.Draft != nil {
			v := Variable{a.Cell, a.Draft.kind}
			if a.Draft.saved, current = v.save(a.Seen, youngest); !current {
				return false
			}
		}
	}
	return true
}

// handOver gives what the commit has saved to the views that were open at its swap, or to none.
func (c *commit) handOver(youngest *instant) {
	for i := range c.accesses {
		if d := c.accesses[i].Draft; d != nil && d.saved != nil {
			d.saved.handTo(youngest)
			d.saved = nil
		}
	}
}

// A posted is a last try that the clock cannot defeat, however large it is and however
// often views open. It is put in an era, and whoever would end that makes the swap first.
// Any number may: heads never return, so it succeeds at most once, and a failure is final.
type posted struct {
	boxes     []*box
	records   []lmcas.Record      // the last one sets succeeded
	succeeded lmcas.Pointer[byte] // nil until then
}

// post returns the era in which the swap was made.
//
//go:norace
func (c *commit) post(records []lmcas.Record) (e *era, swapped bool) {
	p := &posted{records: make([]lmcas.Record, len(records)+1)}
	copy(p.records, records)
	p.records[len(records)] = p.succeeded.Change(nil, hook.Uncounted[byte]())
	for i := range c.accesses {
		if d := c.accesses[i].Draft; d != nil {
			p.boxes = append(p.boxes, d.box)
		}
	}
	race.Release(p) // whoever makes the swap publishes our values
	e = advance(nil, p)
	advance(nil, nil) // which decides it, unless somebody has, and lets go of it
	return e, p.succeeded.Load() != nil
}

// decide returns when p has succeeded or failed, in the era of that time.
func (p *posted) decide(time Time) {
	race.Acquire(p)
	for _, b := range p.boxes {
		b.storeStamp(exactStamp(time))
	}
	lmcas.CompareAndSwap(p.records...)
}
