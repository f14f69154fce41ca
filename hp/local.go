package hp

import (
	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

const (
	// cacheSize is how many released slots a processor keeps: more than the two or
	// three that a traversal holds.
	cacheSize = 4

	// localSlots is how many slots a processor can keep from the others.
	localSlots = cacheSize + 1

	// spareSlots is how many more stay vacant after a burst of readers.
	spareSlots = 64
)

type slot = hazard.Member[hazard.Slot]

// A local is one processor's part of a domain.
type local struct {
	_ cpu.CacheLinePad

	// These belong to whoever holds the processor's id.
	home   *slot // for Cell.Read: it stays here even while it is used, and is free when Unused
	cache  [cacheSize]*slot
	cached uint
	fresh  int   // retirements since this processor last started a scan
	spare  batch // empty nodes
	turn   int   // the other processor that its last scan looked at

	set     atom.Pointer[hazard.Set] // for scans; whoever swaps it out owns it
	list    hazard.List[retired]     // the holder of the id pushes; any scan detaches
	retired atom.Uint64              // only the holder of the id writes it
	seen    atom.Uint64              // retired, when another processor's scan last looked

	_ cpu.CacheLinePad
}

// enter is proc.Enter that also returns the id's local.
func (d *Domain) enter() (*local, proc.ID) {
	for {
		id := proc.Enter()
		if l := d.locals.At(id); l != nil {
			return l, id
		}
		id.Leave()
		d.addLocal(id)
	}
}

func (d *Domain) addLocal(id proc.ID) {
	if d.config().reserve > 0 {
		d.addVacant(localSlots) // first, before its cache can keep any from other processors
	}
	d.locals.Add(id, new(local))
}

func (d *Domain) addVacant(n int) {
	race.Disable()
	for range n {
		d.slots.Vacate(d.slots.Add())
	}
	race.Enable()
}

// keptSlots is how many vacant slots are never trimmed.
func (d *Domain) keptSlots() int {
	if reserve := d.config().reserve; reserve > 0 {
		return spareSlots + reserve + localSlots*len(d.locals.All())
	}
	return spareSlots
}

// takeSlot returns a slot that holds Nothing. It does not call enter, which might allocate.
//
//go:norace
func (d *Domain) takeSlot() (s *slot) {
	id := proc.Enter()
	if l := d.locals.At(id); l != nil && l.cached > 0 {
		l.cached--
		s = l.cache[l.cached%cacheSize]
	}
	id.Leave()
	race.Disable()
	if s == nil {
		s = d.slots.Claim()
	}
	s.Value.Set(hazard.Nothing)
	race.Enable()
	return s
}

// returnSlot gives up a slot that has been Finished.
//
//go:norace
func (d *Domain) returnSlot(s *slot) {
	l, id := d.enter()
	if l.cached == cacheSize {
		d.slots.Vacate(s)
	} else {
		l.cache[l.cached%cacheSize] = s
		l.cached++
	}
	id.Leave()
}

// adopt makes s, which is in use, the processor's home slot, unless it has one.
//
//go:norace
func (d *Domain) adopt(s *slot) (adopted bool) {
	l, id := d.enter()
	if adopted = l.home == nil; adopted {
		l.home = s
	}
	id.Leave()
	return adopted
}

// newNodes is for a processor that has no spare node. It returns at least one.
//
//go:norace
func (d *Domain) newNodes() (nodes batch) {
	race.Disable()
	if !d.spare.Empty() {
		d.spare.Detach(&nodes)
		d.spareCount.Add(-int64(nodes.Len()))
	}
	race.Enable()
	if nodes.Len() == 0 {
		nodes.Push(new(hazard.Node[retired]))
	}
	return nodes
}

// keepNodes keeps empty nodes for the next batches, but not all that a burst left.
// What this processor has no room for is for those that retire more than they reclaim.
//
//go:norace
func (d *Domain) keepNodes(nodes *batch) {
	race.Disable()
	defer race.Enable()
	batchSize := int64(d.threshold())
	for int64(nodes.Len()) > 2*batchSize {
		nodes.Pop()
	}
	l, id := d.enter()
	if int64(l.spare.Len()) > 4*batchSize { // the threshold has fallen
		l.spare = batch{}
	}
	if int64(l.spare.Len()) < 2*batchSize {
		l.spare.Take(nodes)
	}
	id.Leave()
	if nodes.Len() > 0 && d.spareCount.Load() < 2*batchSize {
		d.spareCount.Add(int64(nodes.Len()))
		d.spare.PushBatch(nodes)
	}
}
