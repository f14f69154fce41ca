package nodes

import (
	"sync/atomic"
	"weak"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/scratch"
)

// A place holds one chain of free nodes. Whoever swaps it out owns it, so there is no
// ABA problem.
type place[V any] struct{ chain atom.Pointer[Node[V]] }

func (p *place[V]) take() *Node[V] {
	if p.chain.Load() == nil {
		return nil
	}
	return p.chain.Swap(nil)
}

func (p *place[V]) put(chain *Node[V]) bool {
	return p.chain.Load() == nil && p.chain.CompareAndSwap(nil, chain)
}

// An overflow holds what a burst leaves, until a collection finds it unused. It is not
// a sync.Pool, whose mutex a Pop would then take after each collection.
type overflow[V any] struct {
	bin atomic.Pointer[weak.Pointer[bin[V]]]
}

// A bin is a stack of places. Its depth is only a hint: at worst, a race leaves a chain
// to the collector.
type bin[V any] struct {
	depth  atomic.Uint32
	places [1000]place[V]
}

func (o *overflow[V]) current() *bin[V] {
	if b := o.bin.Load(); b != nil && scratch.Pooling() {
		return b.Value()
	}
	return nil
}

func (o *overflow[V]) take() (chain *Node[V]) {
	for b := o.current(); b != nil && chain == nil; {
		depth := b.depth.Load()
		if depth == 0 {
			break
		} else if b.depth.CompareAndSwap(depth, depth-1) {
			chain = b.places[depth-1].take()
		}
	}
	return chain
}

func (o *overflow[V]) put(chain *Node[V]) {
	if chain == nil || !scratch.Pooling() {
		return
	}
	b := o.current()
	if b == nil {
		b = new(bin[V])
		o.bin.Store(new(weak.Make(b)))
	}
	for depth := b.depth.Load(); int(depth) < len(b.places); depth = b.depth.Load() {
		if b.depth.CompareAndSwap(depth, depth+1) && b.places[depth].put(chain) {
			return
		}
	}
}
