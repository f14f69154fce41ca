package tree

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/txlog"
)

// A Direction is one in which to go through the keys.
type Direction bool

const (
	Up   Direction = false
	Down Direction = true
)

func (d Direction) stride() int { return 1 - 2*oneIf(d == Down) }

// A Span is some keys, in a direction.
type Span[K any] struct {
	from      target[K]
	direction Direction
	limited   bool // only upwards
	limit     K    // exclusive
}

// Whole spans every key.
func Whole[K any](d Direction) Span[K] {
	if d == Down {
		return Span[K]{from: target[K]{side: highEnd}, direction: d}
	}
	return Span[K]{from: target[K]{side: lowEnd}}
}

// From spans key, and all beyond it.
func From[K any](key K, d Direction) Span[K] { return Span[K]{from: target[K]{key: key}, direction: d} }

// Between spans from <= key < to, upwards.
func Between[K any](from, to K) Span[K] {
	return Span[K]{from: target[K]{key: from}, limited: true, limit: to}
}

// A cursor goes through a span, a leaf at a time. It finds each by key, so that splits and
// merges can neither hide a key from it nor show it one twice.
type cursor[K, V, E any] struct {
	Span[K] // what is left of it
	visit[K, V, E]
	begin, end int  // the leaf's slots that are in the span
	isLast     bool // the span ends in this leaf
	crosses    bool // the next move is to the next leaf, and not to the target

	// A cursor never has the same target twice, unless compare is inconsistent. It looks
	// for that by Brent's method: it remembers the target of each seek that is a power of two.
	seeks      uint
	remembered target[K]
}

// first returns the position of the entry that comes first.
func (c *cursor[K, V, E]) first() int {
	if c.direction == Down {
		return c.end - 1
	}
	return c.begin
}

// frame follows a visit to the cursor's target. It reports whether any entries are in the span.
func frame[K, V, E any](c *cursor[K, V, E], o *Order[K]) bool {
	switch {
	case c.root.generation == nil:
		c.begin, c.end, c.isLast = 0, 0, true
	case c.direction == Down:
		c.begin, c.end, c.isLast = 0, c.at+oneIf(c.found && c.from.side == onKey), !c.hasLow
	default:
		c.begin, c.end, c.isLast = c.at+oneIf(c.found && c.from.side == justAbove), c.len(), !c.hasHigh
		if c.limited && (c.isLast || o.compare(unpack[K, V](&c.high).key, c.limit) >= 0) {
			c.end, _ = c.search(o, c.limit)
			c.isLast = true
		}
	}
	return c.begin < c.end
}

// cross aims the cursor at the next leaf.
func (c *cursor[K, V, E]) cross() {
	if c.direction == Down {
		c.from = target[K]{unpack[K, V](&c.low).key, justBelow}
	} else {
		c.from = target[K]{unpack[K, V](&c.high).key, onKey}
	}
}

// pass aims the cursor just beyond the entry at that position.
func (c *cursor[K, V, E]) pass(at int) {
	c.from, c.crosses = target[K]{unpack[K, V](&c.slots[at]).key, justAbove}, false
	if c.direction == Down {
		c.from.side = justBelow
	}
}

// advance visits the next leaf that has entries in the span, if there is one.
func advance[K, V, E any](t *typed[K, V, E], h *txlog.Handle, c *cursor[K, V, E]) bool {
	for empty := 0; ; {
		if c.crosses {
			if c.isLast {
				return false
			}
			c.cross()
		}
		if !c.crosses || !visitNeighbour(t, h, c) {
			seek(t, h, c)
		}
		c.crosses = true
		if frame(c, &t.order) {
			return true
		}
		// A run that keeps removing the first key would otherwise cross an ever longer gap.
		if empty += oneIf(c.count == 0); empty > 1 && h != nil && h.Log().HasWritten() {
			mend(t, h, c.from)
		}
	}
}

// seek visits the cursor's target.
func seek[K, V, E any](t *typed[K, V, E], h *txlog.Handle, c *cursor[K, V, E]) {
	if c.seeks > 0 && c.from.side == c.remembered.side && sameBits(&c.from.key, &c.remembered.key) {
		panic(t.maker + ": the compare function is inconsistent, or a key has been changed")
	}
	c.seeks++
	if c.seeks&(c.seeks-1) == 0 {
		copyBits(&c.remembered, &c.from)
	}
	if h != nil {
		read(t, h, c.from, &c.visit)
	} else if !peek(t, c.from, &c.visit) {
		c.head, c.rootHead = cell.Head{}, cell.Head{} // which are out of date at once
		txlog.Run(func(h *txlog.Handle) { read(t, h, c.from, &c.visit) })
	}
}

// visitNeighbour is a shortcut through seek, for a cursor that has crossed. Its hint is the
// next leaf in the row, which is right if it has the bound that was crossed.
func visitNeighbour[K, V, E any](t *typed[K, V, E], h *txlog.Handle, c *cursor[K, V, E]) bool {
	stride := c.direction.stride()
	c.index += stride
	if uint(c.index) >= uint(len(c.leaves)) {
		return false
	}
	if ahead := c.index + stride; c.deep && uint(ahead) < uint(len(c.leaves)) {
		fetchLeaf[leaf[K, V, E]](c.leaves[ahead])
	}
	if h != nil { // a loop whose run has written the root seeks instead
		txlog.GetInto(h, c.variable(), &c.leaf)
	} else {
		c.head = cell.CopyTo(c.variable(), &c.leaf)
		if !stillHas(t, c.rootHead) {
			return false
		}
	}
	c.at, c.found = 0, false
	bound, bounded := &c.low, c.hasLow
	if c.direction == Down {
		c.at, bound, bounded = c.len(), &c.high, c.hasHigh
	}
	return bounded && t.order.compare(unpack[K, V](bound).key, c.from.key) == 0
}

// First returns the first entry of a span.
func (t *Tree[K, V]) First(h *txlog.Handle, s Span[K]) (key K, value V, ok bool) {
	if isLarge[K, V]() {
		return firstOf(t.large(), h, s)
	}
	return firstOf(t.small(), h, s)
}

func firstOf[K, V, E any](t *typed[K, V, E], h *txlog.Handle, s Span[K]) (key K, value V, ok bool) {
	var c cursor[K, V, E]
	c.Span = s
	if h != nil {
		ok = advance(t, h, &c)
	} else {
		peeked := peek(t, s.from, &c.visit)
		if ok = peeked && frame(&c, &t.order); !ok && !c.isLast { // two leaves must be of one instant
			txlog.Run(func(h *txlog.Handle) { key, value, ok = firstOf(t, h, s) })
			return key, value, ok
		}
	}
	if ok {
		return c.result(c.first())
	}
	return key, value, false
}
