package table

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/keys"
)

// This file is a shortcut through direct.go, as lookup.go is, for writes.

// Change carries out judge's verdict on key, and returns what judge was last given. It may
// ask again, always about a value that the key really had.
func (t *Table[K, V]) Change(key K, temper Temper, judge Judge[V]) (old V, loaded bool) {
	return t.write(key, *new(V), order[V]{temper: temper, judge: judge})
}

// Write is Change for verdicts that depend only on whether key is there: ifPresent, and
// otherwise Put, unless ifPresent is Remove.
func (t *Table[K, V]) Write(key K, value V, ifPresent Verdict) (old V, loaded bool) {
	return t.write(key, value, order[V]{ifPresent: ifPresent})
}

// An order has the arguments of a Change or, if there is no judge, of a Write.
type order[V any] struct {
	judge     Judge[V]
	temper    Temper
	ifPresent Verdict
}

// write finds the key as Lookup does, and then makes one try. It is one function because
// calls between its steps would cost as much as the steps.
func (t *Table[K, V]) write(key K, value V, o order[V]) (old V, loaded bool) {
	rootPlace, rootHead := t.root.Glance()
	if rootPlace == nil || isLarge[K, V]() {
		return t.writeSlowly(key, value, o)
	}
	r := cell.Copy(rootPlace)
	if r.generation == nil || !t.root.Cell.Has(rootHead) {
		return t.writeSlowly(key, value, o)
	}
	var hash uint64
	if keys.IsWord[K](&t.hasher) {
		hash = t.hasher.Word(keys.AsWord(key))
	} else {
		hash = keys.HashAny(&t.hasher, key)
	}
	shapePlace, shapeHead := r.shape.GlanceInline()
	segments, size := cell.Copy(&shapePlace.segments), cell.Copy(&shapePlace.size)
	if !r.shape.Cell.Has(shapeHead) {
		return t.writeSlowly(key, value, o)
	}
	index := size.indexOf(hash)
	v := variableAt[bucket[K, V, entry[K, V]]](segments, index)
	place, head := v.GlanceInline()
	v.Fetch()
	top := cell.Copy(&place.header)
	if !v.Cell.Has(head) || !top.tags.covers(index, hash) {
		return t.writeSlowly(key, value, o)
	}
	var at spot[entry[K, V]]
	for match := top.tags.matching(hash); match != 0; match = match.rest() {
		e := cell.Copy(&place.slots[match.first()])
		if !v.Cell.Has(head) {
			return t.writeSlowly(key, value, o)
		}
		if e.key == key {
			old, loaded, at.slot = e.value, true, match.first()
			break
		}
	}
	if !loaded {
		if at.link = findLink[K, V](top.chain, hash, key); at.link != nil {
			old, loaded = at.link.entry.value, true
		}
	}
	if at.own() != nil || !t.root.Cell.Has(rootHead) {
		return t.writeSlowly(key, value, o)
	}

	verdict := o.ifPresent
	switch {
	case o.judge == nil:
		if !loaded && verdict == Leave {
			verdict = Put
		}
	case !loaded && o.temper == NeverAdds:
		return old, false
	default:
		value, verdict = o.judge(old, loaded)
	}
	if verdict == Leave || verdict == Remove && !loaded {
		return old, loaded
	}

	// Nothing from here on can panic, so the writer needs no deferred release.
	item := writers.Get()
	w := &item.Value
	var edit cell.Edit // not a literal, which would be built and then copied
	edit.Node, edit.NodeHead, edit.Harmless = &v.Cell, head, !size.pointers
	edit.Guard, edit.GuardHead = &t.root.Cell, rootHead
	if edit.Draft = cell.NextDraft[bucket[K, V, entry[K, V]]](w); edit.Draft == nil {
		edit.Draft = cell.NewDraft[bucket[K, V, entry[K, V]]](w)
	}
	b := cell.Value[bucket[K, V, entry[K, V]]](edit.Draft)
	cell.CopyInto(b, place)
	if !v.Cell.Has(head) {
		cell.Release(item)
		return t.writeSlowly(key, value, o)
	}
	added := int64(0)
	switch vacant := top.tags.vacant(); {
	case verdict == Remove:
		b.remove(at)
		added = -1
	case loaded:
		b.replace(at, entry[K, V]{key, value})
	case vacant != 0 && !isNaN(key):
		at.slot, added = vacant.first(), 1
		b.occupy(at.slot, hash, entry[K, V]{key, value})
	default:
		b.chain, added = &link[entry[K, V]]{next: b.chain, hash: hash, entry: entry[K, V]{key, value}}, 1
	}
	shouldLook := false
	if added != 0 {
		counter := r.counter(w.Stripe)
		countPlace, countHead := counter.GlanceInline()
		count := cell.Copy(countPlace) + added
		if !counter.Cell.Has(countHead) {
			w.Stripe++
			cell.Release(item)
			return t.writeSlowly(key, value, o)
		}
		if edit.Count = cell.NextDraft[int64](w); edit.Count == nil {
			edit.Count = cell.NewDraft[int64](w)
		}
		edit.Counter, edit.CounterHead, *cell.Value[int64](edit.Count) = &counter.Cell, countHead, count
		shouldLook = r.shouldLook(size, hash, count)
	}
	var committed bool
	if at.link == nil {
		committed = cell.TryParts(&edit, w, &b.header, &b.slots[at.slot])
	} else {
		committed = cell.Try[bucket[K, V, entry[K, V]]](&edit, w)
	}
	if !committed {
		if added != 0 && !edit.Counter.Has(edit.CounterHead) {
			w.Stripe++
		}
		item.Put()
		return t.writeSlowly(key, value, o)
	}
	w.Turn.End()
	item.Put()
	if shouldLook {
		tidy(t.small())
	}
	return old, loaded
}

func (t *Table[K, V]) writeSlowly(key K, value V, o order[V]) (old V, loaded bool) {
	cell.Untyped(&t.root).Unbox() // which a small table might otherwise never do
	temper, judge := o.temper, o.judge
	if judge == nil {
		judge = func(_ V, loaded bool) (V, Verdict) {
			if loaded {
				return value, o.ifPresent
			}
			return value, Put
		}
		if o.ifPresent != Remove {
			temper = MayAdd
		}
	}
	if isLarge[K, V]() {
		return change(t.large(), key, temper, judge)
	}
	return change(t.small(), key, temper, judge)
}
