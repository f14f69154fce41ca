package collection

import (
	"iter"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/txlog"
	"github.com/lmcas/lmcas/mcas"
)

// A List is doubly linked. Its changes conflict only with those nearby, and insertions and
// removals away from the ends now and then with each other.
//
// A method that is given an element that is nil, or not in this list, changes nothing,
// and returns nil or false.
type List[T any] struct {
	// The length is the sum of what has been added and removed at each end, and in the middle.
	ends [2]struct {
		element cell.Var[*Element[T]] // nil if the list is empty
		count   cell.Var[int64]
		_       [cell.Line]byte
	}
	middle cell.Var[*[middleStripes]cell.Stripe] // nil until it is needed, so that Len reads few
}

// A side is the front or the back.
type side int

const (
	front side = iota
	back
)

func (s side) opposite() side { return 1 - s }

// An Element is a value's place in a [List].
type Element[T any] struct {
	place cell.Inline[place[T]]
	list  *List[T] // the only one that it can be in
	value T
}

// A place is zero while its element is in no list.
//
// Think of the list as a ring that nil closes: nil is the neighbour of both end elements,
// and they are its neighbours. So the ends are no special case.
type place[T any] struct {
	prev, next *Element[T] // not an array, which the compiler would copy through the stack
	arrivals   uint        // 1 when it is added, and one more for each move
}

// toward returns the neighbour on side s.
func (p place[T]) toward(s side) *Element[T] {
	if s == front {
		return p.prev
	}
	return p.next
}

// Value returns the element's value, which never changes, even after its removal.
func (e *Element[T]) Value() T {
	if e == nil {
		panic("collection: nil Element")
	}
	return e.value
}

// Front returns the front element, or nil.
func (l *List[T]) Front(tx *mcas.Tx) *Element[T] { return txlog.Get(handle(tx), l.end(front)) }

// Back returns the back element, or nil.
func (l *List[T]) Back(tx *mcas.Tx) *Element[T] { return txlog.Get(handle(tx), l.end(back)) }

// Next returns the element after e, or nil if e is the last.
func (l *List[T]) Next(tx *mcas.Tx, e *Element[T]) *Element[T] { return l.placeOf(tx, e).next }

// Prev returns the element before e, or nil if e is the first.
func (l *List[T]) Prev(tx *mcas.Tx, e *Element[T]) *Element[T] { return l.placeOf(tx, e).prev }

// PushFront adds v at the front.
func (l *List[T]) PushFront(tx *mcas.Tx, v T) *Element[T] { return l.insert(tx, v, back, nil) }

// PushBack adds v at the back.
func (l *List[T]) PushBack(tx *mcas.Tx, v T) *Element[T] { return l.insert(tx, v, front, nil) }

// InsertBefore adds v just before mark.
func (l *List[T]) InsertBefore(tx *mcas.Tx, v T, mark *Element[T]) *Element[T] {
	if !l.has(tx, mark) {
		return nil
	}
	return l.insert(tx, v, front, mark)
}

// InsertAfter adds v just after mark.
func (l *List[T]) InsertAfter(tx *mcas.Tx, v T, mark *Element[T]) *Element[T] {
	if !l.has(tx, mark) {
		return nil
	}
	return l.insert(tx, v, back, mark)
}

// MoveToFront moves e to the front. It returns false if e is nil or not in this list.
func (l *List[T]) MoveToFront(tx *mcas.Tx, e *Element[T]) bool { return l.move(tx, e, back, nil) }

// MoveToBack moves e to the back. It returns false if e is nil or not in this list.
func (l *List[T]) MoveToBack(tx *mcas.Tx, e *Element[T]) bool { return l.move(tx, e, front, nil) }

// MoveBefore moves e to just before mark, and reports whether both are in this list. If e
// is mark, nothing changes.
func (l *List[T]) MoveBefore(tx *mcas.Tx, e, mark *Element[T]) bool {
	return l.has(tx, mark) && l.move(tx, e, front, mark)
}

// MoveAfter moves e to just after mark, and reports whether both are in this list. If e is
// mark, nothing changes.
func (l *List[T]) MoveAfter(tx *mcas.Tx, e, mark *Element[T]) bool {
	return l.has(tx, mark) && l.move(tx, e, back, mark)
}

// Remove removes e. It returns false if e is nil or not in this list.
func (l *List[T]) Remove(tx *mcas.Tx, e *Element[T]) bool {
	p := l.placeOf(tx, e)
	if p.arrivals == 0 {
		return false
	}
	l.unlink(handle(tx), p)
	txlog.Set(handle(tx), &e.place.Var, place[T]{})
	l.count(tx, p, -1)
	return true
}

// Clear removes every element. It writes each, so that one that is kept keeps no other
// alive. So it takes linear time, and more than about a million make the transaction too large.
func (l *List[T]) Clear(tx *mcas.Tx) {
	h := handle(tx)
	for e := l.Front(tx); e != nil; {
		next := l.Next(tx, e)
		txlog.Set(h, &e.place.Var, place[T]{})
		e = next
	}
	for s := range l.ends {
		txlog.Set(h, &l.ends[s].element, nil)
		txlog.Set(h, &l.ends[s].count, 0)
	}
	txlog.Set(h, &l.middle, nil)
}

// Len returns the number of elements. It conflicts with whatever adds or removes one.
func (l *List[T]) Len(tx *mcas.Tx) int {
	check(l)
	h := handle(tx)
	n := txlog.Get(h, &l.ends[front].count) + txlog.Get(h, &l.ends[back].count)
	if stripes := txlog.Get(h, &l.middle); stripes != nil {
		n += sum(tx, stripes[:])
	}
	return int(n)
}

// All iterates from front to back. The loop may change the list: it is given each
// element at most once, and none that it has removed. It may miss one that it adds or moves.
func (l *List[T]) All(tx *mcas.Tx) iter.Seq[*Element[T]] { return l.walk(tx, back) }

// Backward is [List.All] from back to front.
func (l *List[T]) Backward(tx *mcas.Tx) iter.Seq[*Element[T]] { return l.walk(tx, front) }

// walk iterates toward side s. It always goes on from an element that has stayed where it
// was passed, so it skips none that the loop leaves alone. It is given none that the loop
// adds, and so it ends.
func (l *List[T]) walk(tx *mcas.Tx, s side) iter.Seq[*Element[T]] {
	return func(yield func(*Element[T]) bool) {
		start, given := handle(tx).Log().Mark(), map[*Element[T]]bool{}
		var trail []footprint[T]
		for e := l.resume(tx, &trail, s); e != nil; e = l.resume(tx, &trail, s) {
			trail = append(trail, footprint[T]{e, l.placeOf(tx, e).arrivals})
			// Only insert sets a place that it has not read.
			if given[e] || handle(tx).Log().BeganWithSet(&e.place.Cell, start) {
				continue
			}
			given[e] = true
			if !yield(e) {
				return
			}
		}
	}
}

// A footprint is an element that a loop has passed, and its arrivals then.
type footprint[T any] struct {
	element  *Element[T]
	arrivals uint
}

// resume returns what follows the last footprint that still holds, and drops the later ones.
func (l *List[T]) resume(tx *mcas.Tx, trail *[]footprint[T], s side) *Element[T] {
	for ; len(*trail) > 0; *trail = (*trail)[:len(*trail)-1] {
		last := (*trail)[len(*trail)-1]
		if p := l.placeOf(tx, last.element); p.arrivals == last.arrivals {
			return p.toward(s)
		}
	}
	return txlog.Get(handle(tx), l.end(s.opposite()))
}

func (l *List[T]) end(s side) *cell.Var[*Element[T]] {
	check(l)
	return &l.ends[s].element
}

// placeOf returns zero for an e that is not in l.
func (l *List[T]) placeOf(tx *mcas.Tx, e *Element[T]) place[T] {
	check(l)
	h := handle(tx)
	if e == nil || e.list != l {
		h.Log() // a Tx that has ended is still misuse
		return place[T]{}
	}
	return txlog.Get(h, &e.place.Var)
}

func (l *List[T]) has(tx *mcas.Tx, e *Element[T]) bool { return l.placeOf(tx, e).arrivals != 0 }

// insert adds v on side s of mark, which is in the ring.
func (l *List[T]) insert(tx *mcas.Tx, v T, s side, mark *Element[T]) *Element[T] {
	e := &Element[T]{list: l, value: v}
	e.place.Prepare()
	p := l.link(handle(tx), e, s, mark)
	txlog.Set(handle(tx), &e.place.Var, p)
	l.count(tx, p, 1)
	return e
}

// move moves e to side s of mark, which is in the ring.
func (l *List[T]) move(tx *mcas.Tx, e *Element[T], s side, mark *Element[T]) bool {
	old := l.placeOf(tx, e)
	if old.arrivals == 0 {
		return false
	}
	if e != mark && old.toward(s.opposite()) != mark {
		h := handle(tx)
		l.unlink(h, old)
		new := l.link(h, e, s, mark)
		new.arrivals += old.arrivals
		txlog.Set(h, &e.place.Var, new)
	}
	return true
}

// link leads the ring through e, on side s of mark. It returns the place of a first arrival there.
func (l *List[T]) link(h *txlog.Handle, e *Element[T], s side, mark *Element[T]) place[T] {
	beyond := l.point(h, mark, s, e)
	l.point(h, beyond, s.opposite(), e)
	if s == front {
		return place[T]{prev: beyond, next: mark, arrivals: 1}
	}
	return place[T]{prev: mark, next: beyond, arrivals: 1}
}

// unlink closes the ring over the element whose place is p.
func (l *List[T]) unlink(h *txlog.Handle, p place[T]) {
	l.point(h, p.prev, back, p.next)
	l.point(h, p.next, front, p.prev)
}

// point gives e, which is in the ring, a new neighbour on side s, and returns the old one.
func (l *List[T]) point(h *txlog.Handle, e *Element[T], s side, to *Element[T]) (old *Element[T]) {
	var neighbour **Element[T]
	switch {
	case e == nil:
		neighbour = txlog.Edit(h, l.end(s.opposite()))
	case s == front:
		neighbour = &txlog.Edit(h, &e.place.Var).prev
	default:
		neighbour = &txlog.Edit(h, &e.place.Var).next
	}
	old, *neighbour = *neighbour, to
	return old
}

// count adds to the length, for an element that has come to p or left it. Changes at one
// end conflict anyway, so they share a variable.
func (l *List[T]) count(tx *mcas.Tx, p place[T], added int64) {
	h := handle(tx)
	for s := range l.ends {
		if p.toward(side(s)) == nil {
			*txlog.Edit(h, &l.ends[s].count) += added
			return
		}
	}
	stripes := txlog.Get(h, &l.middle)
	if stripes == nil {
		stripes = new([middleStripes]cell.Stripe)
		prepare(stripes[:])
		txlog.Set(h, &l.middle, stripes)
	}
	addToAny(tx, stripes[:], added)
}
