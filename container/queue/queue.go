// Package queue is a lock-free first-in, first-out queue for any number of
// goroutines: Michael and Scott's, with its nodes recycled through hazard
// pointers. It allocates nothing in steady state. After a burst it keeps some
// hundreds of nodes for each processor, and a few more for each goroutine that
// has been inside it at once.
package queue

import (
	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/internal/nodes"
	"github.com/lmcas/lmcas/internal/atom"
)

// A Queue comes from [New], and must not be copied.
type Queue[T any] struct {
	pool *nodes.Pool[T]
	_    cpu.CacheLinePad
	head atom.Pointer[nodes.Node[T]] // the node before the first value
	_    cpu.CacheLinePad
	tail atom.Pointer[nodes.Node[T]] // the last node or the one before; never behind head
	_    cpu.CacheLinePad
}

// New returns an empty queue.
func New[T any]() *Queue[T] {
	q := &Queue[T]{pool: nodes.NewPool[T]()}
	first := new(nodes.Node[T])
	q.head.Store(first)
	q.tail.Store(first)
	return q
}

// Push puts v at the back.
func (q *Queue[T]) Push(v T) {
	q.check()
	h := q.pool.Acquire()
	defer h.Release()
	n := q.pool.Get(&h, v)
	for backoff := (lmcas.Backoff{}); ; {
		tail := h.Protect(atom.Std(&q.tail))
		if next := tail.Next.Load(); next != nil {
			q.tail.CompareAndSwap(tail, next) // finish another's push
		} else if tail.Next.CompareAndSwap(nil, n) { // the linearization point
			q.tail.CompareAndSwap(tail, n)
			return
		} else {
			backoff.Wait()
		}
	}
}

// Pop removes the front value. It returns false if the queue is empty.
func (q *Queue[T]) Pop() (v T, ok bool) {
	q.check()
	head, v, ok := q.unlink()
	q.pool.Retire(head) // after our own hazards have gone
	return v, ok
}

// unlink moves head on by one node, and returns the old head and the new one's value.
func (q *Queue[T]) unlink() (head *nodes.Node[T], v T, ok bool) {
	first, second := q.pool.Acquire(), q.pool.Acquire()
	defer first.Release()
	defer second.Release()
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		head = first.Protect(atom.Std(&q.head))
		next := head.Next.Load()
		if next == nil {
			return nil, v, false
		}
		// If the swap below succeeds, head had not moved when this was published,
		// so next was not retired.
		second.Reset(next)
		if q.tail.Load() == head {
			// Or a push could protect a retired node, having found it in tail.
			q.tail.CompareAndSwap(head, next)
		}
		if q.head.CompareAndSwap(head, next) { // the linearization point
			return head, next.Take(), true
		}
	}
}

func (q *Queue[T]) check() {
	if q == nil || q.pool == nil {
		panic("queue: a Queue must come from New")
	}
}
