// Package deque has lock-free double-ended queues for any number of goroutines:
// the unbounded [Deque], and the ring [Bounded]. Every operation is linearizable.
//
// It uses only the public API of package lmcas, and is meant to be read as a
// pattern. Each operation loads what it needs, one word at a time, and then
// commits with one CompareAndSwap whose records cover every load that the result
// depends on. The loads may come from different moments; the commit succeeds
// only if they all hold at one.
package deque

import "github.com/lmcas/lmcas"

// A side is the front or the back. The two are mirror images, so the code is
// written once.
type side int

const (
	front side = iota
	back
)

func (s side) opposite() side { return 1 - s }

// A pad keeps its neighbours off each other's cache lines, and off the adjacent
// lines that processors fetch along with them.
type pad [128]byte

// A Deque is an unbounded double-ended queue: a doubly linked list. A push
// allocates one node, and a pop nothing. It keeps no length, so its two ends
// share no word unless it holds fewer than three values.
//
// The zero value is empty. A Deque must not be copied after first use.
type Deque[T any] struct {
	ends [2]struct {
		_    pad
		node lmcas.Pointer[node[T]] // nil if the deque is empty
	}
	_ pad
}

// A node is pushed once, and its value never changes. So a node that an end
// points to is in the list, and its links are true.
type node[T any] struct {
	toward [2]lmcas.Pointer[node[T]] // its neighbour on each side; nil at an end
	value  T
}

// New returns an empty deque.
func New[T any]() *Deque[T] { return new(Deque[T]) }

// PushFront adds v at the front.
func (d *Deque[T]) PushFront(v T) { d.push(front, v) }

// PushBack adds v at the back.
func (d *Deque[T]) PushBack(v T) { d.push(back, v) }

// PopFront removes the front value. It returns false if the deque is empty.
func (d *Deque[T]) PopFront() (v T, ok bool) { return d.pop(front) }

// PopBack removes the back value. It returns false if the deque is empty.
func (d *Deque[T]) PopBack() (v T, ok bool) { return d.pop(back) }

// Front returns the front value. It returns false if the deque is empty.
func (d *Deque[T]) Front() (v T, ok bool) { return d.peek(front) }

// Back returns the back value. It returns false if the deque is empty.
func (d *Deque[T]) Back() (v T, ok bool) { return d.peek(back) }

func (d *Deque[T]) end(s side) *lmcas.Pointer[node[T]] {
	if d == nil {
		panic("deque: nil Deque")
	}
	return &d.ends[s].node
}

// One load is atomic by itself, and needs no commit.
func (d *Deque[T]) peek(s side) (v T, ok bool) {
	if n := d.end(s).Load(); n != nil {
		return n.value, true
	}
	return v, false
}

func (d *Deque[T]) push(s side, v T) {
	n := &node[T]{value: v}
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		if lmcas.CompareAndSwap(d.link(s, d.end(s).Load(), n)) {
			return
		}
	}
}

func (d *Deque[T]) pop(s side) (v T, ok bool) {
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		n := d.end(s).Load()
		if n == nil {
			return v, false
		}
		next := n.toward[s.opposite()].Load()
		end, neighbour, own := d.unlink(s, n, next)
		records := []lmcas.Record{end, neighbour, own}
		if next == nil {
			records = records[:2] // both ends pointing to n already say that it has no link
		}
		if lmcas.CompareAndSwap(records...) {
			return n.value, true
		}
	}
}

// link returns the records that put the new node n at side s, beyond last.
func (d *Deque[T]) link(s side, last, n *node[T]) (end, neighbour lmcas.Record) {
	if inward := &n.toward[s.opposite()]; inward.Load() != last {
		inward.Store(last) // nobody else can see n yet
	}
	return d.end(s).Change(last, n), d.outward(s, last).Change(nil, n)
}

// unlink returns the records that take n from side s, leaving next there.
//
// The tempting version leaves out n's own link, since n is leaving anyway. But
// then, with two values, pops at both ends share no word and both succeed, each
// leaving the other's node in the deque. Clearing the link also keeps a goroutine
// that has stalled with n from holding every later node alive.
func (d *Deque[T]) unlink(s side, n, next *node[T]) (end, neighbour, own lmcas.Record) {
	return d.end(s).Change(n, next), d.outward(s, next).Change(n, nil), n.toward[s.opposite()].Change(next, nil)
}

// outward returns the word that points from n toward side s. For a nil n that is
// the far end, which makes an empty deque no special case.
func (d *Deque[T]) outward(s side, n *node[T]) *lmcas.Pointer[node[T]] {
	if n == nil {
		return d.end(s.opposite())
	}
	return &n.toward[s]
}
