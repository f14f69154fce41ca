// Package michael is the list-based set and the hash table of Michael, "High Performance
// Dynamic Lock-Free Hash Tables and List-Based Sets" (2002), on hazard pointers as in his
// paper of 2004. It is a worked example of package hp: removed nodes are used again, which
// would be wrong if a walk could still be at one. For a map to use, see container/hashmap.
package michael

import (
	"cmp"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/stack"
	"github.com/lmcas/lmcas/hp"
)

type node[K cmp.Ordered] struct {
	key  K // constant from before the node is linked until it is reclaimed
	next lmcas.Pointer[link[K]]

	// The two ways to point to this node. They stand for the paper's pointer with a spare bit.
	plain, marked link[K]
}

// A link never changes. If it is marked, the node whose next it is has been removed.
type link[K cmp.Ordered] struct {
	to       *node[K]
	isMarked bool
}

func newNode[K cmp.Ordered]() *node[K] {
	n := new(node[K])
	n.plain, n.marked = link[K]{n, false}, link[K]{n, true}
	return n
}

// A pool is what the lists of one table share.
type pool[K cmp.Ordered] struct {
	domain *hp.Domain
	free   stack.Stack[*node[K]]
	end    *node[K] // follows each list's last node
}

func (p *pool[K]) take(key K) *node[K] {
	n, ok := p.free.Pop()
	if !ok {
		n = newNode[K]()
	}
	n.key = key
	return n
}

// A Set is a sorted list. Its methods are linearizable and lock-free.
type Set[K cmp.Ordered] struct {
	pool *pool[K]
	head lmcas.Pointer[link[K]]
}

// NewSet returns an empty set, which retires its nodes to domain.
func NewSet[K cmp.Ordered](domain *hp.Domain) *Set[K] { return &newSets[K](domain, 1)[0] }

func newSets[K cmp.Ordered](domain *hp.Domain, n int) []Set[K] {
	shared, sets := &pool[K]{domain: domain, end: newNode[K]()}, make([]Set[K], n)
	for i := range sets {
		sets[i].pool = shared
		sets[i].head.Store(&shared.end.plain)
	}
	return sets
}

// A walk is a place between two nodes, and a hazard pointer for each.
type walk[K cmp.Ordered] struct {
	previous      *lmcas.Pointer[link[K]] // the head, or the next of the node behind
	current       *node[K]
	next          *link[K] // current's, unmarked
	behind, ahead hp.Holder[node[K]]
}

func (s *Set[K]) newWalk() *walk[K] {
	return &walk[K]{behind: hp.Acquire[node[K]](s.pool.domain), ahead: hp.Acquire[node[K]](s.pool.domain)}
}

func (w *walk[K]) release() {
	w.behind.Release()
	w.ahead.Release()
}

// find takes w to the first node whose key is not below key, and reports whether it is
// equal. It unlinks the removed nodes that it meets.
func (s *Set[K]) find(w *walk[K], key K) bool {
	for w.previous = &s.head; ; {
		var seen *link[K]
		w.current = w.ahead.ProtectFunc(func() *node[K] {
			seen = w.previous.Load()
			return seen.to
		})
		// Only an unmarked link shows that the node behind was still in the list, and so
		// that the current one had not been retired when it was protected.
		if seen.isMarked {
			w.previous = &s.head
			continue
		}
		if w.current == s.pool.end {
			return false
		}
		w.next = w.current.next.Load()
		if w.next.isMarked {
			s.unlink(w)
			continue
		}
		if order := cmp.Compare(w.current.key, key); order >= 0 {
			return order == 0
		}
		w.previous = &w.current.next
		w.behind.Swap(&w.ahead) // not a copy, which a scan could miss in both places
	}
}

// unlink tries to take out the current node, which is marked. Whoever succeeds retires it.
func (s *Set[K]) unlink(w *walk[K]) bool {
	if !w.previous.CompareAndSwap(&w.current.plain, &w.next.to.plain) {
		return false
	}
	hp.Retire(s.pool.domain, w.current, s.pool.free.Push)
	return true
}

// Contains reports whether key is in the set.
func (s *Set[K]) Contains(key K) bool {
	w := s.newWalk()
	defer w.release()
	return s.find(w, key)
}

// Insert adds key, and reports whether it was absent.
func (s *Set[K]) Insert(key K) bool {
	w := s.newWalk()
	defer w.release()
	for !s.find(w, key) {
		n := s.pool.take(key)
		n.next.Store(&w.current.plain)
		if w.previous.CompareAndSwap(&w.current.plain, &n.plain) {
			return true
		}
		s.pool.free.Push(n) // nobody has seen it
	}
	return false
}

// Delete removes key, and reports whether it was there.
func (s *Set[K]) Delete(key K) bool {
	w := s.newWalk()
	defer w.release()
	for s.find(w, key) {
		// The mark removes the key, and keeps anything from being linked after its node.
		if !w.current.next.CompareAndSwap(w.next, &w.next.to.marked) {
			continue
		}
		if !s.unlink(w) {
			s.find(w, key) // which unlinks it, unless someone has
		}
		return true
	}
	return false
}
