// Package nodes recycles the list nodes of the stack and the queue through
// hazard pointers.
package nodes

import (
	"runtime"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/sched"
)

// A Node is a link of a singly linked list. Protect it before touching it.
type Node[T any] struct {
	Next  atom.Pointer[Node[T]]
	value T
	below *Node[T] // in the cache; written only while nobody protects the node
}

// Take removes the value, so that the node does not keep it alive. Only the one
// goroutine that popped it may call Take.
func (n *Node[T]) Take() (v T) {
	sched.Point(sched.Load, &n.Next) // lets a test catch us here with a recycled node
	v, n.value = n.value, v
	return v
}

// A Pool is one container's domain and cache of nodes.
type Pool[T any] struct {
	domain  *hp.Domain
	recycle func(*Node[T]) // put, bound once: binding it allocates

	_      cpu.CacheLinePad
	top    atom.Pointer[Node[T]] // the cache, itself a stack
	places budget
	_      cpu.CacheLinePad
}

// NewPool returns an empty pool. Its domain is private, so no stranger's
// callback runs inside a Pop, and makes no system call and sets no timer, so
// nothing under the container can block.
func NewPool[T any]() *Pool[T] {
	options := []hp.Option{hp.WithFullFences(), hp.WithMaxDelay(0)}
	if sched.Enabled {
		options = append(options, hp.WithThreshold(1, 0)) // recycle as early as is legal
	}
	p := &Pool[T]{domain: hp.NewDomain(options...), places: budget{processors: runtime.GOMAXPROCS(0)}}
	p.recycle = p.put
	return p
}

// Acquire returns a holder for the pool's nodes.
func (p *Pool[T]) Acquire() hp.Holder[Node[T]] { return hp.Acquire[Node[T]](p.domain) }

// Get returns a node with value v and no Next. It uses h, and leaves it set.
func (p *Pool[T]) Get(h *hp.Holder[Node[T]], v T) *Node[T] {
	for {
		n := h.Protect(atom.Std(&p.top))
		if n == nil {
			return &Node[T]{value: v}
		}
		// The only way back into the cache is through Retire, which h bars. So if
		// n is still on top, n.below is still under it.
		if p.top.CompareAndSwap(n, n.below) {
			p.places.giveBack()
			sched.Unpoison(&n.Next)
			n.value = v
			return n
		}
	}
}

// Retire recycles an unlinked node when nobody protects it.
func (p *Pool[T]) Retire(n *Node[T]) { hp.Retire(p.domain, n, p.recycle) }

func (p *Pool[T]) put(n *Node[T]) {
	n.Next.Store(nil)
	sched.Poison(&n.Next)
	if !p.places.take(p.domain) {
		n.below = nil
		return
	}
	for {
		n.below = p.top.Load()
		if p.top.CompareAndSwap(n.below, n) {
			return
		}
	}
}
