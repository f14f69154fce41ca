package proc

import (
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/race"
)

// A Table has a T for each id that has used it. The zero value is empty.
//
// Its own atomics are no scheduling points: entries only appear, and each belongs
// to one id.
type Table[T any] struct {
	entries atomic.Pointer[[]*T] // with gaps; replaced, never changed
}

// All returns the entries by id, with nil for those that there are not. The caller
// is hidden from the race detector.
//
//go:norace
func (t *Table[T]) All() []*T {
	if entries := t.entries.Load(); entries != nil {
		return *entries
	}
	return nil
}

// At returns nil if id has no entry yet. A hot path calls Enter and At, which
// inline, and on nil calls Fill.
//
//go:norace
func (t *Table[T]) At(id ID) *T {
	if entries := t.entries.Load(); entries != nil && id < ID(len(*entries)) {
		return (*entries)[id]
	}
	return nil
}

// Enter is [Enter] that also returns the id's entry, which it makes if need be.
func (t *Table[T]) Enter() (*T, ID) {
	id := Enter()
	if entry := t.At(id); entry != nil {
		return entry, id
	}
	return t.Fill(id)
}

// Fill finishes an Enter whose id has no entry. It leaves in order to allocate, so
// it may come back with another id.
func (t *Table[T]) Fill(id ID) (*T, ID) {
	id.Leave()
	t.Add(id, new(T))
	return t.Enter()
}

// Add gives id that entry unless it has one, and reports whether it did. The
// caller holds no id.
//
//go:norace
func (t *Table[T]) Add(id ID, entry *T) (added bool) {
	race.Disable()
	defer race.Enable()
	for {
		old := t.entries.Load()
		var entries []*T
		if old != nil {
			entries = *old
		}
		if id < ID(len(entries)) && entries[id] != nil {
			return false
		}
		grown := make([]*T, max(len(entries), int(id)+1))
		for i := len(entries) - 1; i >= 0; i-- { // not copy: see package race
			grown[i] = entries[i]
		}
		grown[id] = entry
		if t.entries.CompareAndSwap(old, &grown) {
			return true
		}
	}
}
