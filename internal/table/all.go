package table

import (
	"math/bits"
	"math/rand/v2"
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/keys"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/txlog"
)

// A cursor goes through the hashes in the order of their reversed bits, in which those of
// any bucket are together. It also flips the bits of a random mask, or loops that each
// remove the first key would leave an ever longer gap at the start.
type cursor struct {
	mask uint64
	next uint64 // in that order; all before it are done
}

func newCursor() cursor {
	if sched.Active() {
		return cursor{}
	}
	return cursor{mask: rand.Uint64()}
}

// hash returns the first that is not done.
func (c *cursor) hash() uint64 { return bits.Reverse64(c.next) ^ c.mask }

func (c *cursor) hasPassed(hash uint64) bool { return bits.Reverse64(hash^c.mask) < c.next }

// pass moves to the end of a bucket of that depth, and reports whether any hashes are left.
func (c *cursor) pass(depth uint) bool {
	c.next = (c.next | ^uint64(0)>>depth) + 1
	return c.next != 0
}

// each visits those entries of the cursor's bucket that it has not passed, until one
// visit returns false. It has passed some only if there has been a merge.
func each[K comparable, V, E any](b *bucket[K, V, E], c cursor, depth uint, hasher *keys.Hasher, visit func(e E, own *cell.Var[E]) bool) bool {
	whole := c.next<<depth == 0
	for taken := b.tags.taken(); taken != 0; taken = taken.rest() {
		e := &b.slots[taken.first()]
		if (whole || !c.hasPassed(keys.Hash(hasher, unpack[K, V](e).key))) && !visit(*e, nil) {
			return false
		}
	}
	for l := b.chain; l != nil; l = l.next {
		if !c.hasPassed(l.hash) && !visit(l.entry, l.own) {
			return false
		}
	}
	return true
}

// All is a direct call that yields each key at most once, and every key that is present
// throughout. yield may write to the table.
func (t *Table[K, V]) All(yield func(K, V) bool) {
	if isLarge[K, V]() {
		all(t.large(), yield)
	} else {
		all(t.small(), yield)
	}
}

func all[K comparable, V, E any](t *typed[K, V, E], yield func(K, V) bool) {
	var r root
	rootHead := cell.CopyTo(&t.root, &r)
	current := func() *generation {
		if t.root.Cell.Head() != rootHead {
			rootHead = cell.CopyTo(&t.root, &r)
		}
		return r.generation
	}
	var b bucket[K, V, E]
	for c, more := newCursor(), true; more; {
		g := current()
		if g == nil { // then no key has been present throughout
			return
		}
		s := cell.Load(&g.shape.Var)
		v, depth := locate[bucket[K, V, E]](&s, c.hash())
		head := cell.CopyTo(v, &b)
		if !b.tags.hasDepth(depth) || current() != g { // the run that ended g may have written b too
			continue
		}
		more = each(&b, c, depth, &t.hasher, func(e E, own *cell.Var[E]) bool {
			key, present := unpack[K, V](&e).key, true
			if own != nil || current() != g || v.Cell.Head() != head && !isNaN(key) {
				e, present = load(t, key)
			}
			return current() != nil && (!present || yield(unpack[K, V](&e).key, unpack[K, V](&e).value))
		}) && c.pass(depth)
	}
}

// AllIn yields what a run sees. yield may write: a key that it removes is not yielded
// afterwards, and one that it adds may or may not be.
func (t *Table[K, V]) AllIn(h *txlog.Handle, yield func(K, V) bool) {
	if isLarge[K, V]() {
		allIn(t.large(), h, yield)
	} else {
		allIn(t.small(), h, yield)
	}
}

func allIn[K comparable, V, E any](t *typed[K, V, E], h *txlog.Handle, yield func(K, V) bool) {
	g := txlog.Get(h, &t.root).generation
	if g != nil && h.Log().ViewOnly() {
		allInView(t, h, g, yield)
		return
	}
	cleared := func() bool { return h.Log().HasWritten() && txlog.Get(h, &t.root).generation != g }
	visitEntry := func(e E, own *cell.Var[E]) bool {
		if h.Log().HasWritten() {
			if cleared() {
				return false
			}
			if key := unpack[K, V](&e).key; !isNaN(key) {
				var present bool
				if e, present = getEntry(t, h, g, keys.Hash(&t.hasher, key), key); !present {
					return true
				}
			}
		} else if own != nil {
			e = txlog.Get(h, own)
		}
		return yield(unpack[K, V](&e).key, unpack[K, V](&e).value)
	}
	var v visit[K, V, E]
	gap := 0
	for c, more := newCursor(), g != nil; more && !cleared(); {
		if h.Log().BlamesBody() { // not for a rival's sake: most loops read every value, and would gain nothing
			relieveInPassing(t, h.Log(), c.hash())
		}
		visitHash(&v, h, g, c.hash())
		more = each(&v.bucket, c, v.depth, &t.hasher, visitEntry) && c.pass(v.depth)
		gap++
		if !v.isEmpty() {
			gap = 0
		} else if gap == longGap && h.Log().HasWritten() {
			resizeInRun(t, h)
		}
	}
}

// allInView needs no cursor, since nothing changes. It takes the buckets as they lie in memory.
func allInView[K comparable, V, E any](_ *typed[K, V, E], h *txlog.Handle, g *generation, yield func(K, V) bool) {
	s := txlog.Get(h, &g.shape.Var)
	count := uint64(s.buckets)
	first := newCursor().mask % count
	var b bucket[K, V, E]
	for i := first; i < first+count; i++ {
		index := i
		if index >= count {
			index -= count
		}
		txlog.GetInto(h, &variableAt[bucket[K, V, E]](s.segments, index).Var, &b)
		for taken := b.tags.taken(); taken != 0; taken = taken.rest() {
			if e := unpack[K, V](&b.slots[taken.first()]); !yield(e.key, e.value) {
				return
			}
		}
		for l := b.chain; l != nil; l = l.next {
			e := l.entry
			if l.own != nil {
				e = txlog.Get(h, l.own)
			}
			if !yield(unpack[K, V](&e).key, unpack[K, V](&e).value) {
				return
			}
		}
	}
}
