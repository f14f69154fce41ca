// Package hashmap is a lock-free hash table for any number of goroutines. Its methods are
// those of sync.Map and a few more. Through [Map.Collection], any of its keys can also
// change at one instant, a transaction can sleep on a key, and a view can read them all.
//
// A lookup writes nothing, and a write ordinarily allocates nothing. The table grows and
// shrinks a few buckets at a time. No method waits for another goroutine, but that a write
// stands back, for a limited time, for a call that keeps losing: see package mcas.
package hashmap

import (
	"iter"

	"github.com/lmcas/lmcas/container/internal/values"
	"github.com/lmcas/lmcas/internal/table"
	"github.com/lmcas/lmcas/mcas/collection"
)

// A Map's zero value is empty. It must not be copied after first use. Keys behave as
// in a Go map. Every method but All and Len is linearizable.
type Map[K comparable, V any] table.Table[K, V]

func (m *Map[K, V]) table() *table.Table[K, V] {
	if m == nil {
		panic("hashmap: nil Map")
	}
	return (*table.Table[K, V])(m)
}

// Collection is the same map, for transactions and views. Both kinds of call may be mixed
// freely: each is linearizable with the other, and any write wakes a transaction that
// sleeps on its key. In a transaction's body, m's own methods still take effect at once.
func (m *Map[K, V]) Collection() *collection.Map[K, V] { return (*collection.Map[K, V])(m.table()) }

// Load returns the value for key, and whether there is one.
func (m *Map[K, V]) Load(key K) (value V, ok bool) { return (*table.Table[K, V])(m).Lookup(nil, key) }

// Store sets the value for key.
func (m *Map[K, V]) Store(key K, value V) { m.table().Write(key, value, table.Put) }

// Swap sets the value for key, and returns the one before, if there was one.
func (m *Map[K, V]) Swap(key K, value V) (previous V, loaded bool) {
	return m.table().Write(key, value, table.Put)
}

// LoadOrStore returns the value for key if there is one, and otherwise stores and returns value.
func (m *Map[K, V]) LoadOrStore(key K, value V) (actual V, loaded bool) {
	if actual, loaded = m.Load(key); loaded {
		return actual, true
	}
	if actual, loaded = m.table().Write(key, value, table.Leave); loaded {
		return actual, true
	}
	return value, false
}

// Delete removes key, if it is there.
func (m *Map[K, V]) Delete(key K) { m.LoadAndDelete(key) }

// LoadAndDelete removes key, and returns its value, if it is there.
func (m *Map[K, V]) LoadAndDelete(key K) (value V, loaded bool) {
	return m.table().Write(key, value, table.Remove)
}

// CompareAndSwap sets the value for key to new if it is old, and reports whether it
// did. It panics if the two cannot be compared with ==.
func (m *Map[K, V]) CompareAndSwap(key K, old, new V) (swapped bool) {
	return m.changeIf(key, old, new, table.Put)
}

// CompareAndDelete removes key if its value is old, and reports whether it did. It
// panics if the two cannot be compared with ==.
func (m *Map[K, V]) CompareAndDelete(key K, old V) (deleted bool) {
	return m.changeIf(key, old, old, table.Remove)
}

func (m *Map[K, V]) changeIf(key K, want, new V, verdict table.Verdict) bool {
	equal := false
	_, loaded := m.table().Change(key, table.NeverAdds, func(old V, _ bool) (V, table.Verdict) {
		if equal = values.Equal("hashmap", old, want); equal {
			return new, verdict
		}
		return old, table.Leave
	})
	return loaded && equal
}

// Compute sets key to what f returns, or removes it if keep is false, at one instant. It
// returns the new value, or the zero V, and keep.
//
// f may run again, always on a value that the key really had. If it panics, nothing changes.
// It may use the map, but if it writes to key itself, Compute may never return.
func (m *Map[K, V]) Compute(key K, f func(old V, loaded bool) (new V, keep bool)) (V, bool) {
	t := m.table()
	if f == nil {
		panic("hashmap: nil function passed to Compute")
	}
	var result, zero V
	var keep bool
	t.Change(key, table.MayDawdle, func(old V, loaded bool) (V, table.Verdict) {
		if result, keep = f(old, loaded); keep {
			return result, table.Put
		}
		result = zero
		return zero, table.Remove
	})
	return result, keep
}

// Clear removes every key, in constant time.
func (m *Map[K, V]) Clear() { m.table().Clear() }

// Len returns the number of keys, give or take the writes that it overlaps.
func (m *Map[K, V]) Len() int { return m.table().Estimate() }

// All iterates in no particular order. It yields each key at most once, and every key
// that is present throughout. The loop may write to the map. For the keys of one instant,
// iterate over [Map.Collection] in an mcas.View.
func (m *Map[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { m.table().All(yield) }
}
