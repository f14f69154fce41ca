package deque

import "github.com/lmcas/lmcas"

// An array is a deque of either type. Its values are one unbroken run of slots, from the
// front's boundary to the back's. So it is empty if the slot just inside an end is vacant,
// and full if the slot just outside is not.
type array[T any] struct {
	ends [2]struct {
		_     pad
		block lmcas.Pointer[block[T]] // in which that end stands; nil until the start
	}
	_ pad

	// A Bounded's blocks form a ring. A Deque's form a chain, from the front's to the back's.
	ring  *ring[T]
	spare lmcas.Pointer[block[T]] // has left the chain; whoever swaps it out owns it
}

// A pad keeps its neighbours off each other's cache lines, and off the adjacent
// lines that processors fetch along with them.
type pad [128]byte

// start puts both ends in the middle of a first block, unless they are somewhere already.
func (a *array[T]) start(first *block[T]) {
	first.ends.Store(ends(0).placed(front, first.size/2).placed(back, first.size/2))
	lmcas.CompareAndSwap(a.ends[front].block.Change(nil, first), a.ends[back].block.Change(nil, first))
}

// push reports whether there was room. It and pop spell out the usual case, in which the
// slot is in the end's own block and the value at home. A plan does the rest.
//
// Values are passed by pointer, since each call would copy a struct again.
func (a *array[T]) push(s side, v *T) bool {
	var backoff lmcas.Backoff
	if b := a.ends[s].block.Load(); b != nil {
		ends, slots := b.ends.Load(), b.slots.Load()
		if i := ends.beside(s, s); b.hasHome(i) && slots.state(i) == vacant && claim(&b.homes[i].holders) {
			b.homes[i].value = *v
			if lmcas.CompareAndSwap(b.ends.Change(ends, ends.stepped(s, s)), b.slots.Change(slots, slots.toggled(i, atHome))) {
				return true
			}
			b.homes[i].release()
			backoff.Wait()
		}
	}
	return a.pushByPlan(s, v, backoff)
}

func (a *array[T]) pop(s side, v *T) bool {
	var backoff lmcas.Backoff
	if b := a.ends[s].block.Load(); b != nil {
		ends, slots, inward := b.ends.Load(), b.slots.Load(), s.opposite()
		switch i := ends.beside(s, inward); {
		case !b.hasHome(i):
		case slots.state(i) == atHome:
			if lmcas.CompareAndSwap(b.ends.Change(ends, ends.stepped(s, inward)), b.slots.Change(slots, slots.toggled(i, atHome))) {
				*v = b.homes[i].value
				b.homes[i].release()
				return true
			}
			backoff.Wait()
		case slots.state(i) == vacant && b.ends.Load() == ends: // as in plan.isCurrent
			return false
		}
	}
	return a.popByPlan(s, v, backoff)
}

func (a *array[T]) pushByPlan(s side, v *T, backoff lmcas.Backoff) bool {
	for ; ; backoff.Wait() {
		var p plan[T]
		switch pushed := p.push(a, s, v); {
		case pushed == nil:
			if p.isCurrent() {
				return false
			}
		case p.commit():
			return true
		default:
			pushed.release()
		}
	}
}

func (a *array[T]) popByPlan(s side, v *T, backoff lmcas.Backoff) bool {
	for ; ; backoff.Wait() {
		var p plan[T]
		popped := p.pop(a, s)
		if popped == nil && p.isCurrent() {
			return false
		}
		if popped != nil && p.commit() {
			*v = popped.value
			popped.release()
			return true
		}
	}
}

func (a *array[T]) peek(s side, v *T) bool {
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		var p plan[T]
		box := p.pop(a, s)
		if box == nil && p.isCurrent() {
			return false
		}
		if box != nil && p.hold(box) {
			*v = box.value
			box.release()
			return true
		}
	}
}
