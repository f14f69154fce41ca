package table

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/keys"
	"github.com/lmcas/lmcas/internal/txlog"
)

// This file is a shortcut through direct.go and logged.go, which give the reasons for each
// step. It is for small entries in quiet variables. No copy is used before its head has
// been checked. Whatever is unusual goes to the general path, with nothing changed.

// Lookup returns the value for key, and whether there is one. It is a direct call if h is
// nil, and otherwise a logged one. It copies only the slots whose tags match.
func (t *Table[K, V]) Lookup(h *txlog.Handle, key K) (value V, ok bool) {
	if t == nil { // here, so that hashmap's Load inlines
		panic("hashmap: nil Map")
	}
	rootPlace, rootHead := t.root.Glance()
	if rootPlace == nil || isLarge[K, V]() {
		return t.lookUpSlowly(h, key)
	}
	g := cell.Copy(&rootPlace.generation)
	if g == nil || !t.root.Cell.Has(rootHead) {
		return t.lookUpSlowly(h, key)
	}
	var hash uint64
	if keys.IsWord[K](&t.hasher) {
		hash = t.hasher.Word(keys.AsWord(key))
	} else {
		hash = keys.HashAny(&t.hasher, key)
	}
	shapePlace, shapeHead := g.shape.GlanceInline()
	segments, size := cell.Copy(&shapePlace.segments), cell.Copy(&shapePlace.size)
	if !g.shape.Cell.Has(shapeHead) {
		return t.lookUpSlowly(h, key)
	}
	index := size.indexOf(hash)
	v := variableAt[bucket[K, V, entry[K, V]]](segments, index)
	b, head := v.GlanceInline()
	v.Fetch()
	tags := cell.Copy(&b.tags)
	for match := tags.matching(hash); ; match = match.rest() {
		if match == 0 {
			chain := cell.Copy(&b.chain)
			if !v.Cell.Has(head) || !tags.covers(index, hash) {
				return t.lookUpSlowly(h, key)
			}
			if l := findLink[K, V](chain, hash, key); l != nil {
				if l.own != nil {
					return t.lookUpSlowly(h, key)
				}
				value, ok = l.entry.value, true
			}
			break
		}
		e := cell.Copy(&b.slots[match.first()])
		if !v.Cell.Has(head) {
			return t.lookUpSlowly(h, key)
		}
		if e.key == key { // then this is its bucket, whatever the depth
			value, ok = e.value, true
			break
		}
	}
	if h == nil && t.root.Cell.Has(rootHead) {
		return value, ok
	}
	return t.admit(h, key, value, ok, rootHead, &v.Cell, head)
}

// admit ends a Lookup that is logged, or whose root has changed.
func (t *Table[K, V]) admit(h *txlog.Handle, key K, value V, ok bool, rootHead cell.Head, bucket *cell.Cell, head cell.Head) (V, bool) {
	if h == nil || h.Log().BlamesAny() {
		return t.lookUpSlowly(h, key)
	}
	l, root := h.Log(), &t.root.Cell
	if l.AdmitFirst(root, rootHead, bucket, head) || l.Admit(root, rootHead) && l.Admit(bucket, head) {
		return value, ok
	}
	return t.lookUpSlowly(h, key)
}

func (t *Table[K, V]) lookUpSlowly(h *txlog.Handle, key K) (value V, ok bool) {
	if isLarge[K, V]() {
		return lookUp(t.large(), h, key)
	}
	return lookUp(t.small(), h, key)
}

func lookUp[K comparable, V, E any](t *typed[K, V, E], h *txlog.Handle, key K) (value V, ok bool) {
	if h != nil {
		return get(t, h, key)
	}
	e, ok := load(t, key)
	if ok {
		value = unpack[K, V](&e).value
	}
	return value, ok
}
