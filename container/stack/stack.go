// Package stack is a lock-free last-in, first-out stack for any number of
// goroutines: Treiber's, with its nodes recycled through hazard pointers as in
// Michael's 2004 paper. It allocates nothing in steady state. After a burst it
// keeps some hundreds of nodes for each processor, and a few more for each
// goroutine that has been inside it at once.
package stack

import (
	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/internal/nodes"
	"github.com/lmcas/lmcas/internal/atom"
)

// A Stack comes from [New], and must not be copied.
type Stack[T any] struct {
	pool *nodes.Pool[T]
	top  atom.Pointer[nodes.Node[T]]
}

// New returns an empty stack.
func New[T any]() *Stack[T] { return &Stack[T]{pool: nodes.NewPool[T]()} }

// Push puts v on top.
func (s *Stack[T]) Push(v T) {
	s.check()
	h := s.pool.Acquire()
	n := s.pool.Get(&h, v)
	h.Release()
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		// No hazard is needed: a top that has left and come back is as good.
		top := s.top.Load()
		n.Next.Store(top)
		if s.top.CompareAndSwap(top, n) {
			return
		}
	}
}

// Pop removes the top value. It returns false if the stack is empty.
func (s *Stack[T]) Pop() (v T, ok bool) {
	s.check()
	h := s.pool.Acquire()
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		top := h.Protect(atom.Std(&s.top))
		if top == nil {
			h.Release()
			return v, false
		}
		// While protected, top cannot leave and come back with another Next.
		if s.top.CompareAndSwap(top, top.Next.Load()) {
			h.Release()
			v = top.Take()
			s.pool.Retire(top)
			return v, true
		}
	}
}

func (s *Stack[T]) check() {
	if s == nil || s.pool == nil {
		panic("stack: a Stack must come from New")
	}
}
