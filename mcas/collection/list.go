package collection

import (
	"iter"
	"math"

	"github.com/lmcas/lmcas/mcas"
)

// A List is doubly linked. Its changes conflict only with those nearby, and removals
// now and then with each other.
type List[T any] struct {
	ends [2]mcas.Var[*Element[T]] // by side; nil if it is empty

	// Its length is their sum. Each side counts its pushes, and the rest count removals.
	sizes [2 + removalStripes]mcas.Var[int64]
}

// A side is the front or the back.
type side int

const (
	front side = iota
	back
)

// An Element is a value's place in a [List].
type Element[T any] struct {
	value T
	list  *List[T] // the only one that it can be in
	place mcas.Var[place[T]]
}

// A place is zero while its element is in no list.
type place[T any] struct {
	toward [2]*Element[T] // the neighbour on each side; the element itself at an end
	rank   int64          // rises from front to back
}

// Value returns the element's value, which never changes, even after its removal.
func (e *Element[T]) Value() T {
	if e == nil {
		panic("collection: nil Element")
	}
	return e.value
}

// PushFront adds v at the front.
func (l *List[T]) PushFront(tx *mcas.Tx, v T) *Element[T] { return l.push(tx, front, v) }

// PushBack adds v at the back.
func (l *List[T]) PushBack(tx *mcas.Tx, v T) *Element[T] { return l.push(tx, back, v) }

// Front returns the front element, or nil.
func (l *List[T]) Front(tx *mcas.Tx) *Element[T] { check(l); return l.ends[front].Get(tx) }

// Back returns the back element, or nil.
func (l *List[T]) Back(tx *mcas.Tx) *Element[T] { check(l); return l.ends[back].Get(tx) }

// MoveToFront moves e to the front. It returns false if e is nil or not in this list.
func (l *List[T]) MoveToFront(tx *mcas.Tx, e *Element[T]) bool { return l.move(tx, front, e) }

// MoveToBack moves e to the back. It returns false if e is nil or not in this list.
func (l *List[T]) MoveToBack(tx *mcas.Tx, e *Element[T]) bool { return l.move(tx, back, e) }

// Remove removes e. It returns false if e is nil or not in this list.
func (l *List[T]) Remove(tx *mcas.Tx, e *Element[T]) bool {
	p, ok := l.placeOf(tx, e)
	if ok {
		l.unlink(tx, e, p)
		e.place.Set(tx, place[T]{})
		add(tx, &l.sizes[2+anyOf(removalStripes)], -1)
	}
	return ok
}

// Len returns the number of elements. It conflicts with every push and removal.
func (l *List[T]) Len(tx *mcas.Tx) int { check(l); return int(sum(tx, l.sizes[:])) }

// All iterates from front to back. The loop may change the list: it is given each
// element at most once, and none that it has removed. It may miss one that it adds or moves.
func (l *List[T]) All(tx *mcas.Tx) iter.Seq[*Element[T]] {
	return func(yield func(*Element[T]) bool) {
		// It goes by ranks, since the elements that the loop leaves alone keep theirs.
		last, _ := l.placeOf(tx, l.Back(tx))
		reached, seen := int64(math.MinInt64), map[*Element[T]]bool{}
		var trail []step[T]
		for e := l.Front(tx); e != nil; e = l.after(tx, &trail) {
			rank := e.place.Get(tx).rank
			if trail = append(trail, step[T]{e, rank}); rank <= reached || seen[e] {
				continue
			}
			if reached, seen[e] = rank, true; rank > last.rank || !yield(e) {
				return
			}
		}
	}
}

// A step is an element that a loop has passed, and its rank then.
type step[T any] struct {
	element *Element[T]
	rank    int64
}

// after returns what follows the last step that still holds, and drops the later ones.
func (l *List[T]) after(tx *mcas.Tx, trail *[]step[T]) *Element[T] {
	for ; len(*trail) > 0; *trail = (*trail)[:len(*trail)-1] {
		s := (*trail)[len(*trail)-1]
		if p, ok := l.placeOf(tx, s.element); !ok || p.rank != s.rank {
			continue
		} else if p.toward[back] != s.element {
			return p.toward[back]
		}
		return nil
	}
	return l.Front(tx)
}

func (l *List[T]) placeOf(tx *mcas.Tx, e *Element[T]) (p place[T], ok bool) {
	if check(l); e != nil && e.list == l {
		p = e.place.Get(tx)
	}
	return p, p.toward[front] != nil
}

func (l *List[T]) push(tx *mcas.Tx, s side, v T) *Element[T] {
	check(l)
	e := &Element[T]{value: v, list: l}
	l.link(tx, s, e)
	add(tx, &l.sizes[s], 1)
	return e
}

func (l *List[T]) move(tx *mcas.Tx, s side, e *Element[T]) bool {
	p, ok := l.placeOf(tx, e)
	if ok && p.toward[s] != e {
		l.unlink(tx, e, p)
		l.link(tx, s, e)
	}
	return ok
}

// link puts e at side s.
func (l *List[T]) link(tx *mcas.Tx, s side, e *Element[T]) {
	p := place[T]{toward: [2]*Element[T]{e, e}}
	if last := l.ends[s].Get(tx); last == nil {
		l.ends[1-s].Set(tx, e)
	} else {
		p.toward[1-s], p.rank = last, last.point(tx, s, e)+2*int64(s)-1
	}
	e.place.Set(tx, p)
	l.ends[s].Set(tx, e)
}

// unlink closes the list over e, whose place was p.
func (l *List[T]) unlink(tx *mcas.Tx, e *Element[T], p place[T]) {
	for s := front; s <= back; s++ {
		switch near, far := p.toward[s], p.toward[1-s]; {
		case near != e && far != e:
			near.point(tx, 1-s, far)
		case near != e:
			near.point(tx, 1-s, near)
		case far != e:
			l.ends[s].Set(tx, far)
		default:
			l.ends[s].Set(tx, nil)
		}
	}
}

// point gives e a new neighbour on side s.
func (e *Element[T]) point(tx *mcas.Tx, s side, to *Element[T]) (rank int64) {
	p := e.place.Get(tx)
	p.toward[s] = to
	e.place.Set(tx, p)
	return p.rank
}
