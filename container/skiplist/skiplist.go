// Package skiplist is a lock-free ordered map for any number of goroutines. For speed, use
// package ordered instead: a large map there is several times faster, takes under half
// the memory, and can join transactions.
//
// Like package deque, it uses only the public API of package lmcas, and is meant to be
// read as a pattern. With single-word compare-and-swap, a node joins and leaves its
// levels one by one, and most of the code is about nodes that are half there. Here one
// swap does all of a node's levels, so a node is in the list or it is not.
package skiplist

import (
	"cmp"
	"iter"

	"github.com/lmcas/lmcas"
)

// A Map is ordered by [cmp.Compare], so all NaNs are one key, and the least. The zero
// value is empty. A Map must not be copied after first use.
//
// Every method but the iterators is linearizable, and takes logarithmic time, expected.
// Reads write nothing.
type Map[K cmp.Ordered, V any] struct {
	height lmcas.Word[int] // of the tallest node ever; raised before that is linked
	head   [maxHeight]lmcas.Pointer[node[K, V]]
}

// Load returns the value for key, and whether there is one.
func (m *Map[K, V]) Load(key K) (value V, ok bool) {
	if n := m.lookUp(key); n != nil {
		if box := n.value.Load(); box != nil {
			return *box, true
		}
	}
	return value, false // if n has left, the key was absent just then
}

// Store sets the value for key.
func (m *Map[K, V]) Store(key K, value V) {
	box := new(value)
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		var p path[K, V]
		if n := m.search(&p, key); n == nil {
			if m.insert(&p, key, box) {
				return
			}
		} else if old := n.value.Load(); old != nil && n.value.CompareAndSwap(old, box) {
			return
		}
	}
}

// LoadOrStore returns the value for key if there is one, and otherwise stores and returns value.
func (m *Map[K, V]) LoadOrStore(key K, value V) (actual V, loaded bool) {
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		var p path[K, V]
		if n := m.search(&p, key); n == nil {
			if m.insert(&p, key, new(value)) {
				return value, false
			}
		} else if box := n.value.Load(); box != nil {
			return *box, true
		}
	}
}

// Delete removes key, if it is there.
func (m *Map[K, V]) Delete(key K) { m.LoadAndDelete(key) }

// LoadAndDelete removes key, and returns its value, if it is there.
func (m *Map[K, V]) LoadAndDelete(key K) (value V, loaded bool) {
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		var p path[K, V]
		n := m.search(&p, key)
		if n == nil {
			return value, false
		}
		if box := p.remove(n); box != nil {
			return *box, true
		}
	}
}

// PopMin removes the least key. It returns false if the map is empty.
func (m *Map[K, V]) PopMin() (key K, value V, ok bool) {
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		n := m.first().Load()
		if n == nil {
			return key, value, false
		}
		// The swap requires the head to point to n, which is what makes it the least.
		p := m.pathFromHead(n)
		if box := p.remove(n); box != nil {
			return n.key, *box, true
		}
	}
}

// Rekey moves the value of from to the key to, at one instant: no reader finds both, or
// neither. It returns false, and changes nothing, if from is absent or to is present.
func (m *Map[K, V]) Rekey(from, to K) bool {
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		var out, in path[K, V]
		old := m.search(&out, from)
		if old == nil || m.search(&in, to) != nil {
			return false
		}
		if move(old, &out, to, &in) {
			return true
		}
	}
}

// Min returns the least key and its value, or false if the map is empty.
func (m *Map[K, V]) Min() (key K, value V, ok bool) {
	return neighbour(func() gap[K, V] { return gap[K, V]{m.first(), m.first().Load()} })
}

// Ceiling returns the least key that is at least key, and its value, or false if there is none.
func (m *Map[K, V]) Ceiling(key K) (_ K, value V, ok bool) {
	return neighbour(func() gap[K, V] { _, g := m.descend(nil, key, less); return g })
}

// Max returns the greatest key and its value, or false if the map is empty.
func (m *Map[K, V]) Max() (key K, value V, ok bool) { return m.last(key, always) }

// Floor returns the greatest key that is at most key, and its value, or false if there is none.
func (m *Map[K, V]) Floor(key K) (_ K, value V, ok bool) { return m.last(key, atMost) }

// neighbour returns the node after the gap that find returns.
func neighbour[K cmp.Ordered, V any](find func() gap[K, V]) (key K, value V, ok bool) {
	for {
		if g := find(); g.next == nil {
			return key, value, false
		} else if box := g.next.valueDuring(g); box != nil {
			return g.next.key, *box, true
		}
	}
}

// last returns the last node that a descent passes.
func (m *Map[K, V]) last(key K, passing bound) (_ K, value V, ok bool) {
	for {
		if n, g := m.descend(nil, key, passing); n == nil {
			return *new(K), value, false
		} else if box := n.valueDuring(g); box != nil {
			return n.key, *box, true
		}
	}
}

// All iterates in ascending order. It yields each key at most once, and every key that
// is present throughout. The loop may write to the map.
//
// It is no snapshot: it goes on to keys that are added ahead of it. So a loop that
// rekeys each key forwards meets the same values again, and never ends. Collect the
// keys first, or give [Map.Range] a bound that the new keys lie beyond.
func (m *Map[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { m.ascend(m.first().Load(), *new(K), always, yield) }
}

// Range is All for the keys with from <= key < to.
func (m *Map[K, V]) Range(from, to K) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		_, g := m.descend(nil, from, less)
		m.ascend(g.next, to, less, yield)
	}
}

func (m *Map[K, V]) ascend(n *node[K, V], to K, passing bound, yield func(K, V) bool) {
	for n != nil && passing.passes(cmp.Compare(n.key, to)) {
		if box := n.value.Load(); box != nil && !yield(n.key, *box) {
			return
		}
		if next := n.link(0).Load(); next != n {
			n = next
		} else { // n has left, so find where it was
			_, g := m.descend(nil, n.key, atMost)
			n = g.next
		}
	}
}

func (m *Map[K, V]) first() *lmcas.Pointer[node[K, V]] {
	if m == nil {
		panic("skiplist: nil Map")
	}
	return &m.head[0]
}
