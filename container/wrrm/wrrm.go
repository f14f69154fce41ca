// Package wrrm is the write-rarely-read-many map of Alexandrescu and Michael.
//
// Readers use the current version, an ordinary map that never changes. They finish
// in a bounded number of steps however busy the writers are, and ordinarily write
// no shared cache line. A writer clones the whole version, so a write takes time in
// proportion to the map's size; [Map.Update] makes many for the price of one.
//
// Hazard pointers tell a writer whether anyone still reads the version that it has replaced.
// If not, it makes its change of one key there too. Until the next collection, that twin
// spares the next writer its copy.
//
// Writers wait for no goroutine. On linux/amd64 they call membarrier(2), unless
// LMCAS_SYSCALLS is 0, and a program's first write takes some milliseconds to
// register. If the kernel refuses later, the standard logger is told, and old versions
// are left to the collector.
package wrrm

import (
	"iter"
	"maps"
	"weak"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/internal/values"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/sched"
)

// A Map's zero value is empty. It must not be copied after first use. Every method
// is linearizable, and keys behave as in a Go map.
type Map[K comparable, V any] struct {
	current atom.Pointer[version[K, V]]               // nil if empty
	spare   atom.Pointer[weak.Pointer[version[K, V]]] // whoever swaps it out owns it
	keepers atom.Int64                                // readers inside keep
	serials atom.Uint64                               // the last that a version has taken
}

// New returns an empty map.
func New[K comparable, V any]() *Map[K, V] { return new(Map[K, V]) }

func (v *version[K, V]) view() map[K]V {
	if v == nil {
		return nil
	}
	sched.Point(sched.Load, v) // lets a test catch us here with a recycled version
	return v.entries
}

// Load returns the value for key, and whether there is one.
func (m *Map[K, V]) Load(key K) (value V, ok bool) {
	v, slot := m.read()
	defer release(slot) // hashing an interface key can panic
	value, ok = v.view()[key]
	return value, ok
}

// Len returns the number of keys.
func (m *Map[K, V]) Len() int {
	v, slot := m.read()
	defer release(slot)
	return len(v.view())
}

// All iterates, in no particular order, over the version that is current when
// the loop starts. The loop may write to the map, and does not see those writes.
func (m *Map[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		v, slot := m.read()
		defer release(slot)
		maps.All(v.view())(yield)
	}
}

// Store sets the value for key.
func (m *Map[K, V]) Store(key K, value V) { m.Swap(key, value) }

// Swap sets the value for key, and returns the one before, if there was one.
func (m *Map[K, V]) Swap(key K, value V) (previous V, loaded bool) {
	m.write(func(entries map[K]V) bool { previous, loaded = entries[key]; return true }, setting(key, value))
	return previous, loaded
}

// LoadOrStore returns the value for key if there is one, and otherwise stores and returns value.
func (m *Map[K, V]) LoadOrStore(key K, value V) (actual V, loaded bool) {
	if m.write(func(entries map[K]V) bool { actual, loaded = entries[key]; return !loaded }, setting(key, value)) {
		return value, false
	}
	return actual, true
}

// CompareAndSwap sets the value for key to new if it is old, and reports whether it
// did. It panics if the two cannot be compared with ==.
func (m *Map[K, V]) CompareAndSwap(key K, old, new V) (swapped bool) {
	return m.write(holding(key, old), setting(key, new))
}

// Delete removes key, if it is there.
func (m *Map[K, V]) Delete(key K) { m.LoadAndDelete(key) }

// LoadAndDelete removes key, and returns its value, if it is there.
func (m *Map[K, V]) LoadAndDelete(key K) (value V, loaded bool) {
	m.write(func(entries map[K]V) bool { value, loaded = entries[key]; return loaded }, deleting[K, V](key))
	return value, loaded
}

// CompareAndDelete removes key if its value is old, and reports whether it did. It
// panics if the two cannot be compared with ==.
func (m *Map[K, V]) CompareAndDelete(key K, old V) (deleted bool) {
	return m.write(holding(key, old), deleting[K, V](key))
}

// Clear removes every key.
func (m *Map[K, V]) Clear() {
	m.check()
	m.current.Store(nil)
	m.spare.Store(nil)
}

// Update lets f edit a private copy of the map, and makes that the map at one instant.
// If another write comes first, f runs again on a new copy, so it must not itself write
// to m. It must not keep the copy. If f panics, nothing changes.
func (m *Map[K, V]) Update(f func(map[K]V)) {
	if f == nil {
		panic("wrrm: nil function passed to Update")
	}
	m.write(func(map[K]V) bool { return true }, edit[K, V]{apply: f})
}

// An edit is what a write does to its copy.
type edit[K comparable, V any] struct {
	apply   func(map[K]V)
	repeats bool // it does the same to an equal map, and runs no user's code
}

func setting[K comparable, V any](key K, value V) edit[K, V] {
	return edit[K, V]{func(entries map[K]V) { entries[key] = value }, true}
}

func deleting[K comparable, V any](key K) edit[K, V] {
	return edit[K, V]{func(entries map[K]V) { delete(entries, key) }, true}
}

func holding[K comparable, V any](key K, want V) func(map[K]V) bool {
	return func(entries map[K]V) bool {
		value, ok := entries[key]
		return ok && values.Equal("wrrm", value, want)
	}
}

// write replaces the map with an edited copy, if needed says so of it, and reports whether it did.
func (m *Map[K, V]) write(needed func(map[K]V) bool, e edit[K, V]) bool {
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		old, serial, swapped := m.tryWrite(needed, e)
		if serial == 0 {
			return false
		}
		if swapped {
			if old != nil && e.repeats && m.unread(old) { // now that our own hazard has gone
				m.keepAsTwin(old, e.apply, serial)
			}
			return true
		}
	}
}

// tryWrite returns the serial number of its new version, or 0 if none is needed.
func (m *Map[K, V]) tryWrite(needed func(map[K]V) bool, e edit[K, V]) (old *version[K, V], serial uint64, swapped bool) {
	old, slot := m.read()
	defer release(slot)
	entries := old.view()
	if !needed(entries) {
		return nil, 0, false
	}
	new := m.copyOf(old)
	e.apply(new.entries)
	new.peak = max(new.peak, len(entries), len(new.entries))
	if !e.repeats || new.doubts > 0 {
		new.doubts++
	}
	if new.tooRoomy() {
		edited := new.entries
		new.entries, new.peak, new.doubts = make(map[K]V, len(edited)), len(edited), 0
		maps.Copy(new.entries, edited) // a clone would be as roomy
	}
	serial = m.serials.Add(1)
	new.serial = serial
	return old, serial, m.current.CompareAndSwap(old, new) // old is protected, so it has not come back
}

func (m *Map[K, V]) check() {
	if m == nil {
		panic("wrrm: nil Map")
	}
}
