package tree

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/txlog"
)

// Lookup returns the value for key, and whether there is one.
func (t *Tree[K, V]) Lookup(h *txlog.Handle, key K) (value V, ok bool) {
	if isLarge[K, V]() {
		return lookup(t.large(), h, key)
	}
	return lookup(t.small(), h, key)
}

func lookup[K, V, E any](t *typed[K, V, E], h *txlog.Handle, key K) (value V, ok bool) {
	var s spot[K, V, E]
	e, done := probe(t, h, key, &s)
	switch {
	case done:
	case h != nil:
		e = findSlowly(t, h, key, &s)
	default:
		txlog.Run(func(h *txlog.Handle) { e = find(t, h, key, &s) })
	}
	if s.found {
		value = unpack[K, V](&e).value
	}
	return value, s.found
}

// find fills in key's spot in a run, and returns its entry if it is there.
func find[K, V, E any](t *typed[K, V, E], h *txlog.Handle, key K, s *spot[K, V, E]) E {
	if e, done := probe(t, h, key, s); done {
		return e
	}
	return findSlowly(t, h, key, s)
}

// findSlowly follows a probe that has failed.
func findSlowly[K, V, E any](t *typed[K, V, E], h *txlog.Handle, key K, s *spot[K, V, E]) (e E) {
	var v visit[K, V, E]
	v.spot = *s
	readHinted(t, h, target[K]{key: key}, &v)
	*s = v.spot
	if v.found {
		e = v.slots[v.at]
	}
	return e
}

// probe is a shortcut through peek and read, for a key. It searches the leaf where that
// lies, and copies only the slots that it needs. No copy is used before it has been checked.
// If it is not done, it has still filled in the root and the hint.
func probe[K, V, E any](t *typed[K, V, E], h *txlog.Handle, key K, s *spot[K, V, E]) (e E, done bool) {
	if h != nil {
		s.root = enter(t, h)
	} else {
		place, head := t.root.Glance()
		if place != nil {
			s.root, s.rootHead = cell.Copy(place), head
		}
		if place == nil || !t.root.Cell.Has(head) {
			s.rootHead = cell.CopyTo(&t.root, &s.root)
		}
	}
	if s.root.generation == nil {
		s.found = false
		return e, true
	}
	to := target[K]{key: key}
	s.row, s.deep = hint(t, s.root.generation, to)
	v := s.variable()
	var l *leaf[K, V, E]
	var sight cell.Sight // the zero one always holds
	if h != nil {
		l = txlog.Written(h, v)
	}
	written := l != nil
	if !written {
		l, sight.Head = v.Glance()
	}
	quiet := l != nil
	held := func() bool { return quiet && v.Cell.Has(sight.Head) || v.Cell.Held(sight) } // the first saves a call
	if !quiet {
		if h != nil { // which can admit only a quiet head
			return e, false
		}
		l, sight = cell.Look(v)
	}

	count := min(int(cell.Copy(&l.count)), slotCount)
	at, found := 0, false
	if t.order.integers && !isLarge[K, V]() {
		flip := t.order.flip
		at = count // if keys are arriving in order
		if count == 0 || l.trend < clearTrend || word(key, flip) < word(unpack[K, V](&l.slots[count-1]).key, flip) {
			at = countWords(l.slots[:count], key, flip)
		}
		if at > 0 {
			e = cell.Copy(&l.slots[at-1])
			found = word(unpack[K, V](&e).key, 0) == word(key, 0)
			at -= oneIf(found)
		}
	} else {
		for end := count; at < end; {
			middle := (at + end) >> 1
			e = cell.Copy(&l.slots[middle])
			if !held() {
				return e, false
			}
			c := t.order.compare(unpack[K, V](&e).key, key)
			if c == 0 {
				at, found = middle, true
				break
			} else if c < 0 {
				at = middle + 1
			} else {
				end = middle
			}
		}
	}
	if !found && (at == 0 || at == count) { // then only the bounds tell whether it is the right leaf
		header, low, high := cell.Copy(&l.header), cell.Copy(&l.low), cell.Copy(&l.high)
		if !held() || !header.live ||
			at == 0 && header.hasLow && !t.order.reaches(to, unpack[K, V](&low).key) ||
			at == count && header.hasHigh && t.order.reaches(to, unpack[K, V](&high).key) {
			return e, false
		}
	}
	s.at, s.found, s.head = at, found, sight.Head
	if h != nil {
		return e, written || h.Log().Admit(&v.Cell, sight.Head)
	}
	return e, held() && (t.root.Cell.Has(s.rootHead) || stillHas(t, s.rootHead))
}
