package hazard

import "github.com/lmcas/lmcas/internal/atom"

// A Node stands for one retired object. Value is what its reclaimer needs, and
// must keep the object alive.
type Node[V any] struct {
	Address Address
	Value   V
	next    *Node[V]
}

// A Batch is a queue of nodes that belongs to one thread. The zero value is empty.
type Batch[V any] struct {
	first, last *Node[V]
	len         int
}

// Len returns the number of nodes.
//
//go:norace
func (b *Batch[V]) Len() int { return b.len }

// Push adds n at the front.
//
//go:norace
func (b *Batch[V]) Push(n *Node[V]) {
	if b.len == 0 {
		b.last = n
	}
	n.next, b.first = b.first, n
	b.len++
}

// Pop removes the front node, and returns nil if there is none.
//
//go:norace
func (b *Batch[V]) Pop() *Node[V] {
	n := b.first
	if n != nil {
		b.first, n.next = n.next, nil
		if b.len--; b.len == 0 {
			b.last = nil
		}
	}
	return n
}

// Take moves all of other to b, in constant time.
//
//go:norace
func (b *Batch[V]) Take(other *Batch[V]) {
	if other.len > 0 {
		other.last.next = b.first
		if b.len == 0 {
			b.last = other.last
		}
		b.first, b.len = other.first, b.len+other.len
		*other = Batch[V]{}
	}
}

// A List holds retired nodes where any thread can find them. Nodes leave it
// only all at once, so it has no ABA problem. The zero value is empty.
type List[V any] struct{ head atom.Pointer[Node[V]] }

// Empty reports whether the list has no nodes.
func (l *List[V]) Empty() bool { return l.head.Load() == nil }

// Push adds n.
func (l *List[V]) Push(n *Node[V]) { l.push(n, n) }

// PushBatch moves all of b to the list.
//
//go:norace
func (l *List[V]) PushBatch(b *Batch[V]) {
	if b.len > 0 {
		l.push(b.first, b.last)
		*b = Batch[V]{}
	}
}

//go:norace
func (l *List[V]) push(first, last *Node[V]) {
	for {
		head := l.head.Load()
		last.next = head
		if l.head.CompareAndSwap(head, first) {
			return
		}
	}
}

// Detach moves all of the list to b.
//
//go:norace
func (l *List[V]) Detach(b *Batch[V]) {
	for n := l.head.Swap(nil); n != nil; {
		next := n.next
		b.Push(n)
		n = next
	}
}
