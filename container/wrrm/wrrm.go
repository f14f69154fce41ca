// Package wrrm is the write-rarely-read-many map of Alexandrescu and Michael.
//
// Readers use the current version, an ordinary map that never changes; they are
// lock-free and write no shared cache line. A writer copies the whole version,
// so a write takes time in proportion to the map's size. Hazard pointers tell it
// when an old version is free to be the next copy, which spares the collector.
// Writers wait for no goroutine, but may enter the kernel and set a timer, as
// package hp describes.
package wrrm

import (
	"iter"
	"maps"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/sched"
)

// A Map comes from [New], and must not be copied. Every method is linearizable.
type Map[K comparable, V any] struct {
	domain  *hp.Domain
	current atom.Pointer[version[K, V]]
	spare   atom.Pointer[version[K, V]] // empty; whoever swaps it out owns it
}

type version[K comparable, V any] struct {
	entries map[K]V
	peak    int // the most that entries has held; a Go map never shrinks
}

// New returns an empty map.
func New[K comparable, V any]() *Map[K, V] {
	// Scan at every write, or old versions would keep deleted values alive.
	m := &Map[K, V]{domain: hp.NewDomain(hp.WithThreshold(1, 0))}
	m.current.Store(&version[K, V]{entries: map[K]V{}})
	return m
}

// Load returns the value for key, and whether there is one.
func (m *Map[K, V]) Load(key K) (value V, ok bool) {
	h := m.acquire()
	defer h.Release() // hashing an interface key can panic
	value, ok = m.protect(&h).entries[key]
	return value, ok
}

// Len returns the number of keys.
func (m *Map[K, V]) Len() int {
	h := m.acquire()
	defer h.Release()
	return len(m.protect(&h).entries)
}

// All iterates, in no particular order, over the version that is current when
// the loop starts. The loop may write to the map, and does not see those writes.
func (m *Map[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		h := m.acquire()
		defer h.Release()
		maps.All(m.protect(&h).entries)(yield)
	}
}

// Store sets the value for key.
func (m *Map[K, V]) Store(key K, value V) { m.write(key, value, true) }

// Delete removes key, if it is there.
func (m *Map[K, V]) Delete(key K) {
	var none V
	m.write(key, none, false)
}

func (m *Map[K, V]) write(key K, value V, present bool) {
	h := m.acquire()
	defer h.Release()
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		old := m.protect(&h)
		if _, found := old.entries[key]; !found && !present {
			return
		}
		new := m.spare.Swap(nil)
		if new == nil {
			new = &version[K, V]{entries: make(map[K]V, len(old.entries)+1)}
		}
		sched.Unpoison(new)
		maps.Copy(new.entries, old.entries)
		if present {
			new.entries[key] = value
		} else {
			delete(new.entries, key)
		}
		new.peak = max(new.peak, len(new.entries))
		if m.current.CompareAndSwap(old, new) { // old is protected, so it has not come back
			h.Release()
			hp.Retire(m.domain, old, m.recycle)
			return
		}
		m.recycle(new)
	}
}

// recycle keeps v as the spare, unless it has grown much too large for its contents.
func (m *Map[K, V]) recycle(v *version[K, V]) {
	fits := v.peak <= 2*len(v.entries)+8
	clear(v.entries)
	sched.Poison(v)
	if fits {
		m.spare.Store(v)
	}
}

func (m *Map[K, V]) acquire() hp.Holder[version[K, V]] {
	if m == nil || m.domain == nil {
		panic("wrrm: a Map must come from New")
	}
	return hp.Acquire[version[K, V]](m.domain)
}

func (m *Map[K, V]) protect(h *hp.Holder[version[K, V]]) *version[K, V] {
	v := h.Protect(atom.Std(&m.current))
	sched.Point(sched.Load, v) // lets a test catch us here with a recycled version
	return v
}
