// Package queue is a lock-free first-in, first-out queue for any number of
// goroutines. It is Michael and Scott's list, in which each node is a segment of many
// values, as in Ramalhete and Correia's FAAArrayQueue. Segments are recycled through
// hazard pointers, so it allocates nothing in steady state.
//
// An idle queue keeps one segment. All the queues of one element type share their
// spare ones, of which some hundreds of kilobytes outlast a burst.
package queue

import (
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/internal/nodes"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/sched"
)

// A Queue's zero value is empty. It must not be copied after first use.
type Queue[T any] struct {
	// These change once a segment, so they can share a cache line. Both are nil until
	// the first push.
	head atom.Pointer[node[T]]
	tail atom.Pointer[node[T]] // the last segment or the one before; never behind head
	pool nodes.Pool[segment[T]]
}

type node[T any] = nodes.Node[segment[T]]

// A segment's slots are each used once, in order.
type segment[T any] struct {
	slots  []slot[T]
	next   atom.Pointer[nodes.Node[segment[T]]] // nil until every slot has been claimed; itself once retired
	pushed atom.Uint64                          // slots that pushes have claimed

	// A whole line, where that is 256 bytes, would double the size of a small queue.
	_ [min(unsafe.Sizeof(cpu.CacheLinePad{}), 128)]byte

	popped atom.Uint64 // slots that pops have taken or passed; never above pushed
}

type slot[T any] struct {
	state atom.Uint64
	value T // its pusher's until the state is full, and then its popper's
}

// forget is for a pinned caller. Assigning *new(T) would allocate if T is large.
func (s *slot[T]) forget() { clear(unsafe.Slice(&s.value, 1)) }

// A slot's state goes from vacant to one of the others, once.
const (
	vacant = iota
	full
	abandoned // its pusher was too slow, and must try another
)

// Which of a processor's hazard pointers each end uses.
const pushing, popping = 0, 1

// segmentSlots returns the length of a recycled segment, and of a queue's first.
func segmentSlots[T any]() (usual, first int) {
	if sched.Enabled {
		return 2, 1
	}
	size := int(unsafe.Sizeof(slot[T]{}))
	return min(max(1024/size, min(8192/size, 8), 2), 64), min(max(64/size, 1), 4)
}

// New returns an empty queue.
func New[T any]() *Queue[T] { return new(Queue[T]) }

// Push puts v at the back.
func (q *Queue[T]) Push(v T) {
	q.check()
	for backoff := (lmcas.Backoff{}); ; {
		l, id := q.pool.Enter()
		tail, ok := nodes.Protect(&l.Hazards[pushing], &q.tail)
		atEnd := tail == nil
		if ok && !atEnd {
			sched.Point(sched.Load, tail) // lets a test catch us here with a recycled segment
			s := &tail.Value
			i := s.pushed.Load()
			if atEnd = i == uint64(len(s.slots)); !atEnd && s.pushed.CompareAndSwap(i, i+1) {
				slot := &s.slots[i]
				slot.value = v
				if slot.state.CompareAndSwap(vacant, full) {
					nodes.Leave(id)
					return
				}
				slot.forget()
			}
		}
		nodes.Leave(id)
		if !atEnd {
			backoff.Wait()
		} else if q.extend(v) {
			return
		}
	}
}

// extend adds a segment that holds v, if the tail has no room. If it returns false,
// someone has made room. A push that pops keep abandoning ends here, so the queue is lock-free.
func (q *Queue[T]) extend(v T) (pushed bool) {
	usual, first := segmentSlots[T]()
	if q.tail.Load() == nil {
		q.head.CompareAndSwap(nil, &node[T]{Value: segment[T]{slots: make([]slot[T], first)}})
		q.tail.CompareAndSwap(nil, q.head.Load()) // while tail is nil, head cannot move
		return false
	}
	n := q.pool.Get()
	n.Next = nil
	n.Value.reset(usual, v)

	l, id := q.pool.Enter()
	tail, ok := nodes.Protect(&l.Hazards[pushing], &q.tail)
	if ok && tail.Value.pushed.Load() == uint64(len(tail.Value.slots)) {
		pushed = tail.Value.next.CompareAndSwap(nil, n) // the linearization point
		q.tail.CompareAndSwap(tail, tail.Value.next.Load())
	}
	if pushed {
		nodes.Leave(id)
	} else {
		n.Value.slots[0].forget()
		q.retire(l, id, n)
	}
	return pushed
}

// reset makes a private segment hold just v.
func (s *segment[T]) reset(slots int, v T) {
	if s.slots == nil {
		s.slots = make([]slot[T], slots)
	}
	for i := range s.slots {
		atom.StoreRelease(&s.slots[i].state, vacant)
	}
	s.slots[0].value = v
	atom.StoreRelease(&s.slots[0].state, full)
	atom.StoreRelease(&s.pushed, 1)
	atom.StoreRelease(&s.popped, 0)
	s.next.Store(nil)
}

// Pop removes the front value. It returns false if the queue is empty.
func (q *Queue[T]) Pop() (v T, ok bool) {
	q.check()
	for backoff := (lmcas.Backoff{}); ; {
		l, id := q.pool.Enter()
		head, ok := nodes.Protect(&l.Hazards[popping], &q.head)
		if !ok {
			nodes.Leave(id)
			continue
		} else if head == nil {
			nodes.Leave(id)
			return v, false
		}
		sched.Point(sched.Load, head) // lets a test catch us here with a recycled segment
		s := &head.Value
		i := s.popped.Load()
		if i == uint64(len(s.slots)) {
			if !q.advance(l, id, head) {
				return v, false
			}
			continue
		}
		slot := &s.slots[i]
		state := slot.state.Load()
		switch {
		case state == vacant && s.pushed.Load() <= i+1 && s.next.Load() == nil:
			// When we loaded the state, no later slot had been claimed.
			nodes.Leave(id)
			return v, false
		case state == vacant && backoff != (lmcas.Backoff{}): // its pusher has had time, and others are behind it
			slot.state.CompareAndSwap(vacant, abandoned)
			nodes.Leave(id)
		case state == vacant || !s.popped.CompareAndSwap(i, i+1):
			nodes.Leave(id)
			backoff.Wait()
		case state == full:
			v, slot.value = slot.value, v
			nodes.Leave(id)
			return v, true
		default:
			nodes.Leave(id)
		}
	}
}

// advance ends an Enter. It moves on from a head whose slots are all used, and
// reports whether there was anywhere to go.
func (q *Queue[T]) advance(l *nodes.Local[segment[T]], id proc.ID, head *node[T]) bool {
	next := head.Value.next.Load()
	if next != nil {
		q.tail.CompareAndSwap(head, next) // or a push could protect a retired segment, having found it there
		if q.head.CompareAndSwap(head, next) {
			l.Hazards[popping].Set(hazard.Unused)
			q.retire(l, id, head)
			return true
		}
	}
	nodes.Leave(id)
	return next != nil
}

// retire ends an Enter.
func (q *Queue[T]) retire(l *nodes.Local[segment[T]], id proc.ID, n *node[T]) {
	usual, _ := segmentSlots[T]()
	if len(n.Value.slots) != usual {
		nodes.Leave(id) // the first is left to the collector
		return
	}
	// It must not keep the queue's values alive; but with nil, a slow push would extend it.
	n.Value.next.Store(n)
	q.pool.RetireAndLeave(l, id, n, unsafe.Sizeof(*n)+uintptr(usual)*unsafe.Sizeof(n.Value.slots[0]))
}

func (q *Queue[T]) check() {
	if q == nil {
		panic("queue: nil Queue")
	}
}
