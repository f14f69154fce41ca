package tree

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/scratch"
	"github.com/lmcas/lmcas/internal/table"
	"github.com/lmcas/lmcas/internal/txlog"
)

// This file has the direct calls that write.

// A ruling is what a judge was last asked, and its answer.
type ruling[K, V, E any] struct {
	given, loaded bool
	about         E // if it was loaded
	value         V
	verdict       table.Verdict
}

// ask gets the verdict on r's entry, or on its absence.
func (r *ruling[K, V, E]) ask(judge table.Judge[V], loaded bool) {
	r.given, r.loaded = true, loaded
	r.value, r.verdict = judge(r.old(), loaded)
	if r.verdict == table.Remove && !loaded {
		r.verdict = table.Leave
	}
}

// renew brings r up to date with a visit. A verdict stands while its own entry does, so a
// judge that is slow, or writes to a neighbouring key, still finishes.
func (r *ruling[K, V, E]) renew(judge table.Judge[V], v *visit[K, V, E]) {
	if r.given && r.loaded == v.found && (!v.found || sameBits(&r.about, &v.slots[v.at])) {
		return
	}
	if v.found {
		copyBits(&r.about, &v.slots[v.at])
	}
	r.ask(judge, v.found)
}

func (r *ruling[K, V, E]) old() (value V) {
	if r.loaded {
		value = unpack[K, V](&r.about).value
	}
	return value
}

// Change carries out judge's verdict on key, and returns what judge was last given. It may
// ask again, always about a value that the key really had.
func (t *Tree[K, V]) Change(key K, judge table.Judge[V]) (old V, loaded bool) {
	if isLarge[K, V]() {
		return change(t.large(), key, judge)
	}
	return change(t.small(), key, judge)
}

func change[K, V, E any](t *typed[K, V, E], key K, judge table.Judge[V]) (old V, loaded bool) {
	var r ruling[K, V, E]
	var s spot[K, V, E]
	var done, untidy bool
	if r.about, done = probe(t, nil, key, &s); done {
		r.ask(judge, s.found)
		if r.verdict != table.Leave {
			done, untidy = editQuickly(t, &s, r.verdict, key, r.value)
		}
	}
	if !done {
		txlog.Run(func(h *txlog.Handle) { untidy = changeInRun(t, h, key, judge, &r) })
	}
	if untidy {
		tidy(t, key, false)
	}
	return r.old(), r.loaded
}

func changeInRun[K, V, E any](t *typed[K, V, E], h *txlog.Handle, key K, judge table.Judge[V], r *ruling[K, V, E]) (untidy bool) {
	var v visit[K, V, E]
	read(t, h, target[K]{key: key}, &v)
	r.renew(judge, &v)
	switch r.verdict {
	case table.Put:
		return put(t, h, &v.spot, key, r.value)
	case table.Remove:
		return take(&v.spot, h)
	}
	return false
}

// writers are this package's own, so that their drafts are of its types.
var writers scratch.Pool[cell.Writer]

// editQuickly is a shortcut through a run's put or take, for a spot that a direct call has
// found, in quiet variables. It tries once. Unless it is done, nothing has changed.
func editQuickly[K, V, E any](t *typed[K, V, E], s *spot[K, V, E], verdict table.Verdict, key K, value V) (done, untidy bool) {
	if s.root.generation == nil {
		return false, false
	}
	v := s.variable()
	place, head := v.Glance()
	if place == nil || head != s.head {
		return false, false
	}
	item := writers.Get()
	w := &item.Value
	var edit cell.Edit // not a literal, which would be built and then copied
	edit.Node, edit.NodeHead, edit.Harmless = &v.Cell, head, !s.root.pointers
	edit.Guard, edit.GuardHead = &t.root.Cell, s.rootHead
	if edit.Draft = cell.NextDraft[leaf[K, V, E]](w); edit.Draft == nil {
		edit.Draft = cell.NewDraft[leaf[K, V, E]](w)
	}
	l := cell.Value[leaf[K, V, E]](edit.Draft)
	cell.CopyInto(l, place)
	if !v.Cell.Has(head) || !s.found && l.isFull() {
		w.Reset()
		item.Put()
		return false, false
	}
	added := int64(-1)
	if verdict == table.Remove {
		l.remove(s.at)
	} else {
		added = l.put(s.at, s.found, key, value)
	}
	untidy = l.isUntidy(added)
	if added != 0 {
		counter := s.root.counter(w.Stripe)
		count, head := counter.Glance()
		if count == nil {
			w.Stripe++
			w.Reset()
			item.Put()
			return false, false
		}
		if edit.Count = cell.NextDraft[int64](w); edit.Count == nil {
			edit.Count = cell.NewDraft[int64](w)
		}
		edit.Counter, edit.CounterHead = &counter.Cell, head
		*cell.Value[int64](edit.Count) = cell.Copy(count) + added // the commit checks the copy
	}
	if verdict == table.Put && (s.found || s.at == l.len()-1) { // no other slot has moved
		done = cell.TryParts(&edit, w, &l.header, &l.slots[s.at])
	} else {
		done = cell.Try[leaf[K, V, E]](&edit, w)
	}
	if !done && added != 0 && !edit.Counter.Has(edit.CounterHead) {
		w.Stripe++
		addStripes(t)
	}
	w.Turn.End()
	item.Put()
	return done, untidy
}

// PopAlone is Pop as a direct call.
func (t *Tree[K, V]) PopAlone(d Direction) (key K, value V, ok bool) {
	if isLarge[K, V]() {
		return popAlone(t.large(), d)
	}
	return popAlone(t.small(), d)
}

func popAlone[K, V, E any](t *typed[K, V, E], d Direction) (key K, value V, ok bool) {
	var c cursor[K, V, E]
	c.Span = Whole[K](d)
	done, untidy := false, false
	if peek(t, c.from, &c.visit) && frame(&c, &t.order) {
		c.at, c.found = c.first(), true
		key, value, ok = c.result(c.at)
		done, untidy = editQuickly(t, &c.spot, table.Remove, key, value)
	}
	if !done {
		txlog.Run(func(h *txlog.Handle) { key, value, ok, untidy = pop(t, h, d) })
	}
	if untidy {
		tidy(t, key, false)
	}
	return key, value, ok
}

// Rekey moves the value of from to the key to, if the one is present and the other absent.
func (t *Tree[K, V]) Rekey(from, to K) (moved bool) {
	var untidyFrom, untidyTo bool
	txlog.Run(func(h *txlog.Handle) {
		value, present := t.Lookup(h, from)
		_, taken := t.Lookup(h, to)
		if moved = present && !taken; moved {
			_, untidyFrom = t.Delete(h, from)
			untidyTo = t.Set(h, to, value)
		}
	})
	if moved && untidyFrom {
		t.Tidy(from)
	}
	if moved && untidyTo {
		t.Tidy(to)
	}
	return moved
}
