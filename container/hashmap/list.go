package hashmap

import (
	"slices"
	"unsafe" // a link's low bit is its mark

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/sched"
)

// A table is one list, sorted by order: Harris's, with Michael's use of hazard pointers.
// A key leaves in three steps, of which anyone may take the last two: its node's entry
// becomes nil, which is the linearization point; its link is marked, which keeps
// anything from being put after it; and it is unlinked.

// A header is a place in the list: a bucket's start, the end, or the first part of a node.
type header struct {
	link  atom.Pointer[byte] // the next header, or its second byte for a mark
	order atom.Uint64
}

type node[K comparable, V any] struct {
	header
	entry atom.Pointer[entry[K, V]] // once nil, it stays so
}

// end follows every table's last node.
var end = func() (h *header) {
	h = new(header)
	h.order.Store(endOrder)
	return h
}()

func (h *header) unmarked() *byte { return (*byte)(unsafe.Pointer(h)) }

func marked(link *byte) *byte { return (*byte)(unsafe.Add(unsafe.Pointer(link), 1)) }

func isMarked(link *byte) bool { return uintptr(unsafe.Pointer(link))&1 != 0 }

func headerAt(link *byte) *header {
	return (*header)(unsafe.Add(unsafe.Pointer(link), -(uintptr(unsafe.Pointer(link)) & 1)))
}

func (h *header) mark() {
	for link := h.link.Load(); !isMarked(link) && !h.link.CompareAndSwap(link, marked(link)); {
		link = h.link.Load()
	}
}

func nodeAt[K comparable, V any](h *header) *node[K, V] { return (*node[K, V])(unsafe.Pointer(h)) }

// A position is two neighbours, which the cursor protects. If entry is not nil, next is
// the node that held it. Otherwise they are where a new node belongs.
type position[K comparable, V any] struct {
	previous, next *header
	entry          *entry[K, V]
}

// find walks from start, which is never removed, to the key or else past its order. If
// key is nil, it puts all the entries of that order in all, unless that is nil too.
//
// Keys of one order are in no order, so a new one always goes after the others. Two
// writers of one key then compete for one link.
func (t *table[K, V]) find(c *cursor[K, V], start *header, order uint64, key *K, all *[]*entry[K, V]) position[K, V] {
again:
	previous, ahead, behind := start, &c.holders[0], &c.holders[1]
	if all != nil {
		*all = (*all)[:0]
	}
	for {
		// An unmarked link shows that previous is still in the list, and so next is too.
		link := ahead.Protect(atom.Std(&previous.link))
		if isMarked(link) {
			goto again
		}
		next := headerAt(link)
		sched.Point(sched.Load, marked(link)) // lets a test catch us here with a recycled node
		at := next.order.Load()
		if at > order {
			return position[K, V]{previous, next, nil}
		}
		if at == order && order&kindBits == keyKind {
			switch e := nodeAt[K, V](next).entry.Load(); {
			case e == nil:
				next.mark()
			case key != nil && e.key == *key:
				return position[K, V]{previous, next, e}
			case all != nil && !slices.ContainsFunc(*all, func(seen *entry[K, V]) bool { return seen.key == e.key }):
				*all = append(*all, e) // but only once, if it has been removed and added again
			}
		}
		if after := next.link.Load(); isMarked(after) {
			t.unlink(previous, next, after)
		} else {
			previous, ahead, behind = next, behind, ahead
		}
	}
}

// glance is find for a lookup, without hazard pointers. A node that is recycled under it
// is still a node, so the walk does no harm; it just does not count. It gives up at
// anything unusual, and leaves that to find.
func (t *table[K, V]) glance(order uint64, key *K) (e *entry[K, V], sure bool) {
	era := t.nodes.era.Load()
	h, prefix := t.start(order)
	if h.order.Load() != prefix|linked {
		return nil, false
	}
	for range mostGlanced {
		link := h.link.Load()
		if isMarked(link) {
			break
		}
		h = (*header)(unsafe.Pointer(link))
		if at := h.order.Load(); at == order {
			if e = nodeAt[K, V](h).entry.Load(); e == nil || e.key != *key {
				break
			}
		} else if at < order {
			continue
		}
		return e, t.nodes.era.Load() == era // last: no node that we passed had been used again
	}
	return nil, false
}

// mostGlanced is far longer than a bucket. Recycled nodes could lead in a circle.
const mostGlanced = 16

// unlink tries to remove a node whose link is marked.
func (t *table[K, V]) unlink(previous, h *header, after *byte) bool {
	if !previous.link.CompareAndSwap(h.unmarked(), headerAt(after).unmarked()) {
		return false
	}
	h.link.Store(marked(end.unmarked())) // or, while retired, it would keep the table's values alive
	t.nodes.retire(nodeAt[K, V](h))
	return true
}

// insert tries to put h at p.
func (p position[K, V]) insert(h *header) bool {
	h.link.Store(p.next.unmarked())
	return p.previous.link.CompareAndSwap(p.next.unmarked(), h.unmarked())
}

// change is Map.change.
func (t *table[K, V]) change(key K, order uint64, f func(*entry[K, V]) *entry[K, V]) *entry[K, V] {
	c := t.nodes.cursor()
	defer c.release() // f may panic
	start := t.bucket(c, order)
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		p := t.find(c, start, order, &key, nil)
		switch old, new := p.entry, f(p.entry); {
		case new == old:
			return old
		case old == nil:
			n := t.nodes.get()
			atom.StoreRelease(&n.order, order)
			if n.entry.Store(new); p.insert(&n.header) {
				t.count(c, 1)
				return nil
			}
			t.nodes.put(n)
		case nodeAt[K, V](p.next).entry.CompareAndSwap(old, new):
			if new == nil {
				t.count(c, -1)
				if p.next.mark(); !t.unlink(p.previous, p.next, p.next.link.Load()) {
					t.find(c, start, order, nil, nil) // which unlinks it, unless someone has
				}
			}
			return old
		}
	}
}
