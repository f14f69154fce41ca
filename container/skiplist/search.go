package skiplist

import (
	"cmp"

	"github.com/lmcas/lmcas"
)

// A node is linked once, and never comes back. When it leaves, its value becomes nil
// and each of its links points to itself. So a link that points elsewhere is true: its
// node and the next are neighbours in the list at that instant.
type node[K cmp.Ordered, V any] struct {
	key    K
	value  lmcas.Pointer[V] // each write makes a new box
	height int

	// The links, by level. Those that most steps follow are in the node itself.
	low  [lowLevels]lmcas.Pointer[node[K, V]]
	high *[maxHeight - lowLevels]lmcas.Pointer[node[K, V]]
}

// link has no alias for its type, since Go 1.26's compiler hangs on importing one.
func (n *node[K, V]) link(level int) *lmcas.Pointer[node[K, V]] {
	if uint(level) < lowLevels {
		return &n.low[level]
	}
	return &n.high[level-lowLevels]
}

func newNode[K cmp.Ordered, V any](key K, height int, box *V) *node[K, V] {
	n := &node[K, V]{key: key, height: height}
	if height > lowLevels {
		n.high = new([maxHeight - lowLevels]lmcas.Pointer[node[K, V]])
	}
	n.value.Store(box)
	return n
}

// A gap is a link, and the node that it was seen to point to.
type gap[K cmp.Ordered, V any] struct {
	link *lmcas.Pointer[node[K, V]]
	next *node[K, V]
}

// valueDuring returns the box that n held at an instant when g was still true, or nil.
func (n *node[K, V]) valueDuring(g gap[K, V]) *V {
	// Boxes do not come back, so if it is there twice, it was there in between.
	if box := n.value.Load(); g.link.Load() == g.next && n.value.Load() == box {
		return box
	}
	return nil
}

// A path is where a key belongs on each level. Its gaps are from different moments; a
// swap succeeds only if those that it uses all hold at one.
type path[K cmp.Ordered, V any] struct {
	gaps   [maxHeight]gap[K, V]
	height int
}

// A bound says which nodes a descent passes, by how their keys compare with its own.
type bound int

const (
	less bound = iota
	atMost
	always
)

func (b bound) passes(comparison int) bool { return comparison < int(b) }

// descend returns the last node that it passes, if any, and the lowest gap after that.
// It fills in p, unless that is nil.
func (m *Map[K, V]) descend(p *path[K, V], key K, passing bound) (last *node[K, V], g gap[K, V]) {
	m.first()
again:
	last = nil
	height := max(m.height.Load(), 1)
	for level := height - 1; level >= 0; {
		g.link = &m.head[level]
		if last != nil {
			g.link = last.link(level)
		}
		g.next = g.link.Load()
		switch {
		case g.next == nil:
		case g.next == last: // it has left
			goto again
		case passing.passes(cmp.Compare(g.next.key, key)):
			last = g.next
			continue
		}
		if p != nil {
			p.gaps[level], p.height = g, height
		}
		level--
	}
	return last, g
}

// search fills in p, and returns the key's node, or nil.
func (m *Map[K, V]) search(p *path[K, V], key K) *node[K, V] {
	if _, g := m.descend(p, key, less); g.next != nil && cmp.Compare(g.next.key, key) == 0 {
		return g.next
	}
	return nil
}

// lookUp is search for Load, which can stop on any level.
func (m *Map[K, V]) lookUp(key K) *node[K, V] {
	m.first()
again:
	var last *node[K, V]
	for level := m.height.Load() - 1; level >= 0; level-- {
		from := &m.head[level]
		if last != nil {
			from = last.link(level)
		}
		next := from.Load()
		for ; next != nil && cmp.Less(next.key, key); next = last.link(level).Load() {
			if next == last {
				goto again
			}
			last = next
		}
		if next != nil && !cmp.Less(key, next.key) {
			return next
		}
	}
	return nil
}

// pathFromHead is the path of n if it is the first node.
func (m *Map[K, V]) pathFromHead(n *node[K, V]) (p path[K, V]) {
	for level := range n.height {
		p.gaps[level] = gap[K, V]{&m.head[level], n}
	}
	p.height = n.height
	return p
}
