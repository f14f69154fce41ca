// Package stack is a lock-free last-in, first-out stack for any number of
// goroutines: Treiber's, with its nodes recycled through hazard pointers as in
// Michael's 2004 paper. It allocates nothing in steady state.
//
// An empty stack is two words. All the stacks of one element type share their spare
// nodes, of which some hundreds for each processor outlast a burst.
package stack

import (
	"unsafe"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/internal/nodes"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/sched"
)

// A Stack's zero value is empty. It must not be copied after first use.
type Stack[T any] struct {
	top  atom.Pointer[nodes.Node[T]]
	pool nodes.Pool[T]
}

// New returns an empty stack.
func New[T any]() *Stack[T] { return new(Stack[T]) }

// Push puts v on top.
func (s *Stack[T]) Push(v T) {
	s.check()
	n := s.pool.Get()
	n.Value = v
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		// No hazard is needed: a top that has left and come back is as good.
		if n.Next = s.top.Load(); s.top.CompareAndSwap(n.Next, n) {
			return
		}
	}
}

// Pop removes the top value. It returns false if the stack is empty.
func (s *Stack[T]) Pop() (v T, ok bool) {
	s.check()
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		l, id := s.pool.Enter()
		top, ok := nodes.Protect(&l.Hazards[0], &s.top)
		if top == nil {
			nodes.Leave(id)
			return v, false
		}
		if ok {
			// While protected, top cannot leave and come back with another Next.
			sched.Point(sched.Load, top)
			ok = s.top.CompareAndSwap(top, top.Next)
		}
		l.Hazards[0].Set(hazard.Unused)
		if ok {
			v, top.Value = top.Value, v
			s.pool.RetireAndLeave(l, id, top, unsafe.Sizeof(*top))
			return v, true
		}
		nodes.Leave(id)
	}
}

func (s *Stack[T]) check() {
	if s == nil {
		panic("stack: nil Stack")
	}
}
