package workload

import (
	"sync/atomic"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/lmcas/lmcas"
)

// The rivals of the stack and the queue: the textbook algorithms with their nodes
// left to the collector and with our backoff, and xsync's bounded ring.
var (
	collectedStack = listKind{"collected Treiber stack", func(int) (through, _, _ end) {
		s := alone[treiberStack]()
		return end{s.push, s.pop}, end{}, end{}
	}}
	collectedQueue = listKind{"collected Michael-Scott queue", func(int) (through, _, _ end) {
		q, first := alone[michaelScottQueue](), new(queueNode)
		q.head.Store(first)
		q.tail.Store(first)
		return end{q.push, q.pop}, end{}, end{}
	}}
	xsyncQueue = listKind{"xsync.MPMCQueue", func(capacity int) (through, _, _ end) {
		q := xsync.NewMPMCQueue[int](capacity)
		// Its methods also fail when they meet another, so only a lone pop knows that it is empty.
		through = end{
			func(v int) {
				for backoff := (lmcas.Backoff{}); !q.TryEnqueue(v); {
					backoff.Wait()
				}
			},
			func() (int, bool) {
				for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
					if v, ok := q.TryDequeue(); ok {
						return v, true
					}
				}
			},
		}
		return through, end{pop: q.TryDequeue}, end{}
	}}
)

type stackNode struct {
	next  *stackNode
	value int
}

type treiberStack struct{ top atomic.Pointer[stackNode] }

func (s *treiberStack) push(v int) {
	n := &stackNode{value: v}
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		if n.next = s.top.Load(); s.top.CompareAndSwap(n.next, n) {
			return
		}
	}
}

func (s *treiberStack) pop() (int, bool) {
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		if top := s.top.Load(); top == nil {
			return 0, false
		} else if s.top.CompareAndSwap(top, top.next) {
			return top.value, true
		}
	}
}

type queueNode struct {
	next  atomic.Pointer[queueNode]
	value int
}

type michaelScottQueue struct {
	head atomic.Pointer[queueNode]
	_    [2 * line]byte
	tail atomic.Pointer[queueNode]
}

func (q *michaelScottQueue) push(v int) {
	n := &queueNode{value: v}
	for backoff := (lmcas.Backoff{}); ; {
		tail := q.tail.Load()
		if next := tail.next.Load(); next != nil {
			q.tail.CompareAndSwap(tail, next)
		} else if tail.next.CompareAndSwap(nil, n) {
			q.tail.CompareAndSwap(tail, n)
			return
		} else {
			backoff.Wait()
		}
	}
}

// With a collector, head may pass tail, so pop need not look at it.
func (q *michaelScottQueue) pop() (int, bool) {
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		head := q.head.Load()
		if next := head.next.Load(); next == nil {
			return 0, false
		} else if q.head.CompareAndSwap(head, next) {
			return next.value, true
		}
	}
}
