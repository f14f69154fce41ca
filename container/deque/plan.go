package deque

import "github.com/lmcas/lmcas"

// A plan gathers the changes of a pop, a push or both, for one swap. Until it is committed
// it may be stale.
type plan[T any] struct {
	// A step touches two blocks at most. Two steps may touch the same, so their words are
	// edited here, and become records only at the end.
	edits   [4]edit[T]
	touched int

	// A step also changes up to four pointers: the end's block, two links, and an away.
	pointers [8]lmcas.Record
	named    int

	missed bool // an end had left the block in which it was looked for

	unchained *block[T] // by a pop, which leaves it as the spare
	spare     *lmcas.Pointer[block[T]]
}

// An edit is a block's words as they were loaded, and as they are to be.
type edit[T any] struct {
	block           *block[T]
	oldEnds, ends   ends
	oldSlots, slots slots
}

func (p *plan[T]) edit(b *block[T]) *edit[T] {
	for i := range p.touched {
		if p.edits[i].block == b {
			return &p.edits[i]
		}
	}
	e := &p.edits[p.touched]
	p.touched++
	e.block = b
	e.oldEnds = b.ends.Load() // first, so that it vouches for all that is loaded from b
	e.oldSlots = b.slots.Load()
	e.ends, e.slots = e.oldEnds, e.oldSlots
	return e
}

func (p *plan[T]) add(r lmcas.Record) {
	p.pointers[p.named] = r
	p.named++
}

// push plans to add v at side s, and returns its box, which the caller holds. It returns
// nil if the array looks full.
func (p *plan[T]) push(a *array[T], s side, v *T) *box[T] {
	if a.ends[s].block.Load() == nil {
		a.start(newBlock[T](blockSlots))
	}
	e, i := p.step(a, s, s)
	if e == nil || e.slots.state(i) != vacant {
		return nil
	}
	if b := e.block; b.hasHome(i) && claim(&b.homes[i].holders) {
		b.homes[i].value = *v
		e.slots = e.slots.toggled(i, atHome)
		return &b.homes[i]
	}
	// Whoever holds the home may have stalled. To wait for it would be to take a lock.
	pushed := newBox(v)
	e.slots = e.slots.toggled(i, away)
	p.add(e.block.aways[i].Change(nil, pushed))
	return pushed
}

// pop plans to remove the value at side s, and returns its box. It returns nil if the array looks empty.
func (p *plan[T]) pop(a *array[T], s side) *box[T] {
	e, i := p.step(a, s, s.opposite())
	if e == nil || e.slots.state(i) == vacant {
		return nil
	}
	state := e.slots.state(i)
	e.slots = e.slots.toggled(i, state)
	if state == atHome {
		return &e.block.homes[i]
	}
	popped := e.block.aways[i].Load() // nil only if p is stale
	p.add(e.block.aways[i].Change(popped, nil))
	return popped
}

// step plans to move the end of side s over one slot, toward way. It returns that slot, or
// a nil edit if it finds none.
//
// The tempting version enters the next block first, by a swap of its own. But a push and a
// pop could then undo each other's for ever.
func (p *plan[T]) step(a *array[T], s, way side) (e *edit[T], i int) {
	from := a.ends[s].block.Load()
	if from == nil {
		return nil, 0
	}
	e = p.edit(from)
	if e.ends.boundary(s) == elsewhere {
		p.missed = true
		return nil, 0
	}
	if i = e.ends.beside(s, way); i < 0 || i == from.size {
		to := p.next(a, from, s, way)
		if to == nil {
			return nil, 0
		}
		if to != from { // unless the ring has only one block
			p.add(a.ends[s].block.Change(from, to))
		}
		e.ends = e.ends.placed(s, elsewhere)
		e = p.edit(to)
		edge := 0
		if way == front {
			edge = to.size
		}
		e.ends = e.ends.placed(s, edge)
		i = e.ends.beside(s, way)
	}
	e.ends = e.ends.stepped(s, way)
	return e, i
}

// next returns the block that side s enters on leaving from toward way, or nil.
func (p *plan[T]) next(a *array[T], from *block[T], s, way side) (to *block[T]) {
	switch {
	case a.ring != nil:
		return a.ring.next(from, way)
	case way == s: // a push lengthens the chain
		if to = a.spare.Swap(nil); to == nil {
			to = newBlock[T](blockSlots)
		}
		p.add(from.toward[way].Change(nil, to))
		p.add(to.toward[way.opposite()].Change(nil, from))
		return to
	}
	// A pop shortens it. If it finds a value in the next block, the other end is at least that far off.
	if to = from.toward[way].Load(); to != nil {
		p.add(from.toward[way].Change(to, nil))
		p.add(to.toward[way.opposite()].Change(from, nil))
		p.unchained, p.spare = from, &a.spare
	}
	return to
}

// isCurrent reports whether all that p has loaded held at one instant. That confirms an
// answer that changes nothing, such as "empty", with no commit.
//
// It rests on each block's count of changes. The boundaries alone would not do, since an
// end may have moved away and back.
func (p *plan[T]) isCurrent() bool {
	for i := range p.touched {
		if e := &p.edits[i]; e.block.ends.Load() != e.oldEnds {
			return false
		}
	}
	return !p.missed
}

// hold adds a holder to the box that p plans to pop, if p is current.
//
// The tempting version reads the value with no hold, and confirms afterwards. But meanwhile
// a pop may be clearing the box, or a push filling it.
func (p *plan[T]) hold(b *box[T]) bool {
	n := b.holders.Load()
	records := append(make([]lmcas.Record, 0, 3), b.holders.Change(n, n+1))
	for i := range p.touched {
		records = append(records, p.edits[i].block.ends.Expect(p.edits[i].oldEnds))
	}
	return lmcas.CompareAndSwap(records...)
}

// commit makes all of p's changes, if it is current.
func (p *plan[T]) commit() bool {
	records := make([]lmcas.Record, 0, 2*len(p.edits)+len(p.pointers))
	for i := range p.touched {
		e := &p.edits[i]
		records = append(records, e.block.ends.Change(e.oldEnds, e.ends), e.block.slots.Change(e.oldSlots, e.slots))
	}
	if !lmcas.CompareAndSwap(append(records, p.pointers[:p.named]...)...) {
		return false
	}
	if p.unchained != nil {
		p.spare.Store(p.unchained)
	}
	return true
}
