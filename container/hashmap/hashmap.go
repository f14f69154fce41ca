// Package hashmap is a lock-free hash table for any number of goroutines: Michael's
// table of list-based sets (2002), which grows without blocking as Shalev and Shavit's
// split-ordered lists do (2006). Its nodes are recycled through package hp.
//
// No method waits for another goroutine. A lookup ordinarily writes nothing, and a write
// allocates one entry. The table does not shrink, but for Clear: it keeps about 32 bytes
// for each key of the most that it has had.
package hashmap

import (
	"iter"

	"github.com/lmcas/lmcas/container/internal/values"
	"github.com/lmcas/lmcas/internal/atom"
)

// A Map's zero value is empty. It must not be copied after first use. Keys behave as
// in a Go map. Every method but All and Len is linearizable.
type Map[K comparable, V any] struct {
	table atom.Pointer[table[K, V]] // nil until the first write, and after Clear
}

// An entry never changes. It is left to the collector, not recycled with its node, so
// a removed value does not wait for a scan.
type entry[K comparable, V any] struct {
	key   K
	value V
}

func (e *entry[K, V]) get() (value V, ok bool) {
	if e == nil {
		return value, false
	}
	return e.value, true
}

func (m *Map[K, V]) current() *table[K, V] {
	if m == nil {
		panic("hashmap: nil Map")
	}
	return m.table.Load()
}

// Load returns the value for key, and whether there is one.
func (m *Map[K, V]) Load(key K) (value V, ok bool) {
	t := m.current()
	order := orderOf(key)
	if t == nil {
		return value, false
	}
	if e, sure := t.glance(order, &key); sure {
		return e.get()
	}
	c := t.nodes.cursor()
	found := t.find(c, t.bucket(c, order), order, &key, nil)
	c.release()
	return found.entry.get()
}

// Store sets the value for key.
func (m *Map[K, V]) Store(key K, value V) { m.Swap(key, value) }

// Swap sets the value for key, and returns the one before, if there was one.
func (m *Map[K, V]) Swap(key K, value V) (previous V, loaded bool) {
	new := &entry[K, V]{key, value}
	return m.change(key, true, func(*entry[K, V]) *entry[K, V] { return new }).get()
}

// LoadOrStore returns the value for key if there is one, and otherwise stores and returns value.
func (m *Map[K, V]) LoadOrStore(key K, value V) (actual V, loaded bool) {
	if actual, loaded = m.change(key, true, func(old *entry[K, V]) *entry[K, V] {
		if old != nil {
			return old
		}
		return &entry[K, V]{key, value}
	}).get(); loaded {
		return actual, true
	}
	return value, false
}

// Delete removes key, if it is there.
func (m *Map[K, V]) Delete(key K) { m.LoadAndDelete(key) }

// LoadAndDelete removes key, and returns its value, if it is there.
func (m *Map[K, V]) LoadAndDelete(key K) (value V, loaded bool) {
	return m.change(key, false, func(*entry[K, V]) *entry[K, V] { return nil }).get()
}

// CompareAndSwap sets the value for key to new if it is old, and reports whether it
// did. It panics if the two cannot be compared with ==.
func (m *Map[K, V]) CompareAndSwap(key K, old, new V) (swapped bool) {
	return m.changeIf(key, old, func() *entry[K, V] { return &entry[K, V]{key, new} })
}

// CompareAndDelete removes key if its value is old, and reports whether it did. It
// panics if the two cannot be compared with ==.
func (m *Map[K, V]) CompareAndDelete(key K, old V) (deleted bool) {
	return m.changeIf(key, old, func() *entry[K, V] { return nil })
}

func (m *Map[K, V]) changeIf(key K, want V, new func() *entry[K, V]) (changed bool) {
	m.change(key, false, func(old *entry[K, V]) *entry[K, V] {
		if changed = old != nil && values.Equal("hashmap", old.value, want); changed {
			return new()
		}
		return old
	})
	return changed
}

// change replaces key's entry with f of it, where nil stands for none, and returns the
// entry that it replaced. Unless it adds, f of nil is nil.
func (m *Map[K, V]) change(key K, adds bool, f func(*entry[K, V]) *entry[K, V]) *entry[K, V] {
	t, order := m.current(), orderOf(key)
	for ; t == nil; t = m.table.Load() {
		if !adds {
			return nil
		}
		m.table.CompareAndSwap(nil, newTable[K, V]())
	}
	return t.change(key, order, f)
}

// Clear removes every key. A write that it overlaps may go to the old table, and
// then counts as coming just before.
func (m *Map[K, V]) Clear() {
	if m.current() != nil {
		m.table.Store(nil)
	}
}

// Len returns the number of keys, give or take the writes that it overlaps.
func (m *Map[K, V]) Len() int {
	if t := m.current(); t != nil {
		return int(max(t.len(), 0))
	}
	return 0
}

// All iterates in no particular order. It yields each key at most once, and every key
// that is present throughout. The loop may write to the map.
func (m *Map[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		t := m.current()
		var entries []*entry[K, V]
		// Between yields it holds only an order, which no write can invalidate.
		for order := uint64(0); t != nil && order != endOrder && m.table.Load() == t; {
			c := t.nodes.cursor()
			order = t.find(c, t.bucket(c, order), order, nil, &entries).next.order.Load()
			c.release()
			for _, e := range entries {
				if !yield(e.key, e.value) {
					return
				}
			}
		}
	}
}
