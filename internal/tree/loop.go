package tree

import (
	"iter"
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/txlog"
)

// Loop yields the entries of a span. After each, it goes on from that key, in the tree as it then is.
//
// It is made of closures because the compiler inlines far more of those than of functions.
// So a user's loop makes no call for an entry, and takes half the time.
func (t *Tree[K, V]) Loop(h *txlog.Handle, s Span[K]) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		if isLarge[K, V]() {
			loop(t.large(), h, s)(yield)
		} else {
			loop(t.small(), h, s)(yield)
		}
	}
}

func loop[K, V, E any](t *typed[K, V, E], h *txlog.Handle, s Span[K]) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		var c cursor[K, V, E]
		for c.Span = s; advance(t, h, &c); {
			v, at, stride := c.variable(), c.first(), s.direction.stride()
			hadWritten := h != nil && hasWritten(t, h, &c) // which the end of a branch may undo
			for left := c.end - c.begin; left > 0; left, at = left-1, at+stride {
				e := unpack[K, V](&c.slots[at])
				if !yield(e.key, e.value) {
					return
				}
				if h == nil && v.Cell.Has(c.head) && t.root.Cell.Has(c.rootHead) {
					continue
				}
				if hadWritten || isOutOfDate(t, h, &c) {
					c.pass(at)
					break
				}
			}
		}
	}
}

// isOutOfDate reports whether the cursor's leaf, or the root, has changed since its visit.
func isOutOfDate[K, V, E any](t *typed[K, V, E], h *txlog.Handle, c *cursor[K, V, E]) bool {
	if h != nil {
		return h.Log().HasWritten() && hasWritten(t, h, c)
	}
	return c.variable().Cell.Head() != c.head || !stillHas(t, c.rootHead)
}

func hasWritten[K, V, E any](t *typed[K, V, E], h *txlog.Handle, c *cursor[K, V, E]) bool {
	return txlog.Written(h, c.variable()) != nil || txlog.Written(h, &t.root) != nil
}
