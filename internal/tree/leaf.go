package tree

import (
	"slices"
	"unsafe" // an E is an entry or a pointer to one, which its size tells

	"github.com/lmcas/lmcas/internal/cell"
)

type entry[K, V any] struct {
	key   K // first, for searchWords
	value V
}

// A largeEntry points to an entry, which never changes. Having no type, it lets all trees
// share the code for such leaves' variables.
type largeEntry = unsafe.Pointer

// isLarge is constant for each type. Throughout the package, E is a largeEntry if it is true,
// and otherwise an entry.
func isLarge[K, V any]() bool { return unsafe.Sizeof(entry[K, V]{}) > largestInSlot }

func unpack[K, V, E any](e *E) *entry[K, V] {
	if unsafe.Sizeof(entry[K, V]{}) > largestInSlot {
		return *(**entry[K, V])(unsafe.Pointer(e))
	}
	return (*entry[K, V])(unsafe.Pointer(e))
}

func pack[K, V, E any](key K, value V) (e E) {
	if unsafe.Sizeof(entry[K, V]{}) > largestInSlot {
		*(**entry[K, V])(unsafe.Pointer(&e)) = &entry[K, V]{key, value}
	} else {
		*(*entry[K, V])(unsafe.Pointer(&e)) = entry[K, V]{key, value}
	}
	return e
}

// A leaf is the value of a leaf's variable. The zero leaf is dead. It points to no other
// node, so that one of plain numbers is copied with no write barriers.
type leaf[K, V, E any] struct {
	header
	slots     [slotCount]E // zero from count on
	low, high E            // it covers low <= key < high; their values are zero
}

type header struct {
	count           uint8
	live            bool
	hasLow, hasHigh bool // otherwise it goes to that end

	latest uint8 // where the last insertion was
	trend  int8  // positive while keys arrive in ascending order, and negative in descending
}

// newLeaf returns a variable that has never been written. Hints can lead to it, so it must
// get its stamp from the commit that brings it to life.
func newLeaf[L any]() *cell.Var[L] {
	v := new(cell.Inline[L])
	v.Prepare()
	return &v.Var
}

func (l *leaf[K, V, E]) len() int { return int(l.count) }

func (l *leaf[K, V, E]) isFull() bool { return l.count == slotCount }

// search returns how many of l's keys are less than key, and whether the next is equal.
func (l *leaf[K, V, E]) search(o *Order[K], key K) (at int, found bool) {
	if o.integers && !isLarge[K, V]() {
		return searchWords(l.slots[:l.count], key, o.flip)
	}
	for end := l.len(); at < end; {
		middle := (at + end) >> 1
		switch c := o.compare(unpack[K, V](&l.slots[middle]).key, key); {
		case c < 0:
			at = middle + 1
		case c > 0:
			end = middle
		default:
			return middle, true
		}
	}
	return at, false
}

// locate is search for a target, and also reports whether l covers that.
func locate[K, V, E any](l *leaf[K, V, E], o *Order[K], to target[K]) (at int, found, covers bool) {
	switch {
	case !l.live:
		return 0, false, false
	case to.side == lowEnd:
		return 0, false, !l.hasLow
	case to.side == highEnd:
		return l.len(), false, !l.hasHigh
	}
	at, found = l.search(o, to.key)
	switch {
	case found && to.side != justBelow:
		return at, true, true
	case at == 0 && l.hasLow && !o.reaches(to, unpack[K, V](&l.low).key):
		return at, found, false
	case at == l.len() && l.hasHigh && o.reaches(to, unpack[K, V](&l.high).key):
		return at, found, false
	}
	return at, found, true
}

// result returns the entry at that position.
func (l *leaf[K, V, E]) result(at int) (key K, value V, ok bool) {
	e := unpack[K, V](&l.slots[at])
	return e.key, e.value, true
}

// put replaces the value at that position if its key was found, and otherwise inserts an
// entry there, for which l has room. It returns what that adds to the count.
func (l *leaf[K, V, E]) put(at int, found bool, key K, value V) (added int64) {
	if found {
		l.slots[at] = pack[K, V, E](unpack[K, V](&l.slots[at]).key, value)
		return 0
	}
	if at < l.len() {
		copy(l.slots[at+1:], l.slots[at:l.count])
	}
	l.slots[at] = pack[K, V, E](key, value)
	l.noteInsertion(uint8(at))
	return 1
}

func (h *header) noteInsertion(at uint8) {
	switch {
	case at == h.latest+1 || at == h.count:
		h.trend = min(h.trend+1, strongestTrend)
	case at == h.latest || at == 0:
		h.trend = max(h.trend-1, -strongestTrend)
	default:
		h.trend /= 2
	}
	h.latest = at
	h.count++
}

func (l *leaf[K, V, E]) remove(at int) {
	l.count = uint8(len(slices.Delete(l.slots[:l.count], at, at+1))) // which zeroes the last
}

// isUntidy reports whether a write that has added so much to l should tidy it. A sparse leaf
// looks for a partner only once; from then on it is for its neighbours to find it.
func (l *leaf[K, V, E]) isUntidy(added int64) bool {
	if added < 0 {
		return (l.count == sparse || l.count == 0) && (l.hasLow || l.hasHigh)
	}
	return added > 0 && l.isFull()
}

// split moves part of a full leaf to upper, which is dead. Where keys are arriving in order,
// it cuts at the latest, so that those behind it stay together.
func split[K, V, E any](l *leaf[K, V, E], upper *leaf[K, V, E]) {
	kept := uint8(slotCount / 2)
	if l.trend >= clearTrend {
		kept = min(max(l.latest+1, kept), slotCount-edgeKeys)
	} else if l.trend <= -clearTrend {
		kept = max(min(l.latest, kept), edgeKeys)
	}
	bound := pack[K, V, E](unpack[K, V](&l.slots[kept]).key, *new(V))
	upper.header, upper.low, upper.high = l.header, bound, l.high
	upper.count, upper.hasLow, upper.latest = slotCount-kept, true, l.latest-min(l.latest, kept)
	copy(upper.slots[:], l.slots[kept:])
	clear(l.slots[kept:])
	l.count, l.high, l.hasHigh = kept, bound, true
	if l.trend > 0 && l.latest >= kept {
		l.trend = 0 // the ascent goes on in upper, and a descent to l's end must not be cut as one
	}
}

// absorb takes in the next leaf, for which l has room.
func absorb[K, V, E any](l *leaf[K, V, E], upper *leaf[K, V, E]) {
	copy(l.slots[l.count:], upper.slots[:upper.count])
	l.count += upper.count
	l.high, l.hasHigh = upper.high, upper.hasHigh
}
