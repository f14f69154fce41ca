package skiplist

import (
	"cmp"

	"github.com/lmcas/lmcas"
)

// insert tries to link a new node at p, on all of its levels at once.
func (m *Map[K, V]) insert(p *path[K, V], key K, box *V) bool {
	// A list grows by one level at a time, and that level is empty unless we are stale.
	height := min(randomHeight(key), p.height+1)
	if height > p.height {
		p.gaps[p.height] = gap[K, V]{link: &m.head[p.height]}
	}
	for tallest := m.height.Load(); tallest < height && !m.height.CompareAndSwap(tallest, height); {
		tallest = m.height.Load()
	}
	n, records := newNode(key, height, box), make([]lmcas.Record, 0, lowLevels)
	for level, g := range p.gaps[:height] {
		records = append(records, g.fill(n, level))
	}
	return lmcas.CompareAndSwap(records...)
}

// fill returns the record that puts the new node n into g.
func (g gap[K, V]) fill(n *node[K, V], level int) lmcas.Record {
	n.link(level).Store(g.next) // nobody else can see n yet
	return g.link.Change(g.next, n)
}

// remove tries to unlink n, whose path p is, and returns the box that it held, or nil.
//
// The tempting version leaves n's own links alone. But then a node could be inserted
// after n, or the next one removed, through a link that is no longer in the list.
func (p *path[K, V]) remove(n *node[K, V]) *V {
	box := n.value.Load()
	if box == nil || n.height > p.height {
		return nil
	}
	records := append(make([]lmcas.Record, 0, 1+2*lowLevels), n.value.Change(box, nil))
	for level := range n.height {
		after := n.link(level).Load()
		records = append(records, n.link(level).Change(after, n), p.gaps[level].link.Change(n, after))
	}
	if !lmcas.CompareAndSwap(records...) {
		return nil
	}
	return box
}

// move is a remove at out and an insert at in, as one swap.
func move[K cmp.Ordered, V any](old *node[K, V], out *path[K, V], key K, in *path[K, V]) bool {
	box := old.value.Load()
	if box == nil || old.height > min(out.height, in.height) {
		return false
	}
	n := newNode(key, old.height, box)
	records := append(make([]lmcas.Record, 0, 1+3*lowLevels), old.value.Change(box, nil))
	for level := range old.height {
		own, before, into := old.link(level), out.gaps[level].link, in.gaps[level]
		after := own.Load()
		records = append(records, own.Change(after, old))
		if into.link != own && into.link != before {
			records = append(records, before.Change(old, after), into.fill(n, level))
			continue
		}
		// The new key is next to the old, so the two would name one word twice. The new
		// node just takes the old one's place, unless something has come between.
		if into != (gap[K, V]{own, after}) && into != (gap[K, V]{before, old}) {
			return false
		}
		n.link(level).Store(after)
		records = append(records, before.Change(old, n))
	}
	return lmcas.CompareAndSwap(records...)
}
