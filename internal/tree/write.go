package tree

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/txlog"
)

// This file has the writes of a run. If one says that it has left a key's leaf untidy,
// the caller must Tidy that key after the commit.

// Set sets the value for key. A key that is there already stays.
func (t *Tree[K, V]) Set(h *txlog.Handle, key K, value V) (untidy bool) {
	if isLarge[K, V]() {
		return set(t.large(), h, key, value)
	}
	return set(t.small(), h, key, value)
}

func set[K, V, E any](t *typed[K, V, E], h *txlog.Handle, key K, value V) (untidy bool) {
	var s spot[K, V, E]
	find(t, h, key, &s)
	return put(t, h, &s, key, value)
}

// put is set for a key whose spot has just been found.
func put[K, V, E any](t *typed[K, V, E], h *txlog.Handle, s *spot[K, V, E], key K, value V) (untidy bool) {
	if s.root.generation == nil {
		txlog.Set(h, &t.root, newRoot(t))
		find(t, h, key, s)
	}
	l := txlog.Edit(h, s.variable())
	if !s.found && l.isFull() {
		*s = makeRoom(t, h, key, s.root)
		l = txlog.Edit(h, s.variable())
	}
	added := l.put(s.at, s.found, key, value)
	if added != 0 {
		s.root.addToCount(h, added)
	}
	return l.isUntidy(added)
}

// Delete removes key, and reports whether it was there.
func (t *Tree[K, V]) Delete(h *txlog.Handle, key K) (deleted, untidy bool) {
	if isLarge[K, V]() {
		return deleteKey(t.large(), h, key)
	}
	return deleteKey(t.small(), h, key)
}

func deleteKey[K, V, E any](t *typed[K, V, E], h *txlog.Handle, key K) (deleted, untidy bool) {
	var s spot[K, V, E]
	find(t, h, key, &s)
	if !s.found {
		return false, false
	}
	return true, take(&s, h)
}

// take removes the entry at s.
func take[K, V, E any](s *spot[K, V, E], h *txlog.Handle) (untidy bool) {
	l := txlog.Edit(h, s.variable())
	l.remove(s.at)
	s.root.addToCount(h, -1)
	return l.isUntidy(-1)
}

// Pop removes the first entry in that direction.
func (t *Tree[K, V]) Pop(h *txlog.Handle, d Direction) (key K, value V, ok, untidy bool) {
	if isLarge[K, V]() {
		return pop(t.large(), h, d)
	}
	return pop(t.small(), h, d)
}

func pop[K, V, E any](t *typed[K, V, E], h *txlog.Handle, d Direction) (key K, value V, ok, untidy bool) {
	var c cursor[K, V, E]
	c.Span = Whole[K](d)
	if !advance(t, h, &c) {
		return key, value, false, false
	}
	c.at = c.first()
	key, value, _ = c.result(c.at)
	return key, value, true, take(&c.visit.spot, h)
}
