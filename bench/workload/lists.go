package workload

import (
	"container/list"
	"sync"

	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/container/queue"
	"github.com/lmcas/lmcas/container/stack"
)

// An end is one way into a list and one way out.
type end struct {
	push func(int)
	pop  func() (int, bool)
}

// A listKind makes lists with room for capacity values. Through goes in at the
// back and out at the front. Front and back each stay at one end; a list that is
// no deque has neither, unless it needs front.pop to find out that it is empty.
type listKind struct {
	name  string
	build func(capacity int) (through, front, back end)
}

func doubleEnded(front, back end) (_, _, _ end) { return end{back.push, front.pop}, front, back }

var (
	lmcasDeque = listKind{"Deque", func(int) (_, _, _ end) {
		d := deque.New[int]()
		return doubleEnded(end{d.PushFront, d.PopFront}, end{d.PushBack, d.PopBack})
	}}
	lmcasBounded = listKind{"Bounded", func(capacity int) (_, _, _ end) {
		b := deque.NewBounded[int](capacity)
		return doubleEnded(end{func(v int) { b.PushFront(v) }, b.PopFront}, end{func(v int) { b.PushBack(v) }, b.PopBack})
	}}
	hpStack = listKind{"stack", func(int) (through, _, _ end) {
		s := stack.New[int]()
		return end{s.Push, s.Pop}, end{}, end{}
	}}
	hpQueue = listKind{"queue", func(int) (through, _, _ end) {
		q := queue.New[int]()
		return end{q.Push, q.Pop}, end{}, end{}
	}}
	channel = listKind{"channel", func(capacity int) (through, _, _ end) {
		c := make(chan int, capacity)
		return end{func(v int) { c <- v }, func() (int, bool) {
			select {
			case v := <-c:
				return v, true
			default:
				return 0, false
			}
		}}, end{}, end{}
	}}
	lockedList = listKind{"mutex and list", func(int) (_, _, _ end) {
		l := alone[mutexList]()
		return doubleEnded(
			end{func(v int) { l.Lock(); l.PushFront(v); l.Unlock() }, func() (int, bool) { l.Lock(); return l.take(l.Front()) }},
			end{func(v int) { l.Lock(); l.PushBack(v); l.Unlock() }, func() (int, bool) { l.Lock(); return l.take(l.Back()) }})
	}}
	lockedRing = listKind{"mutex and ring", func(capacity int) (_, _, _ end) {
		r := alone[mutexRing]()
		for r.mask = 1; r.mask < uint(capacity); {
			r.mask = 2*r.mask + 1
		}
		r.slots = make([]int, r.mask+1)
		return doubleEnded(end{r.pushFront, r.popFront}, end{r.pushBack, r.popBack})
	}}
)

type mutexList struct {
	sync.Mutex
	list.List
}

// take removes e, if any, and unlocks.
func (l *mutexList) take(e *list.Element) (v int, ok bool) {
	if e != nil {
		v, ok = l.Remove(e).(int)
	}
	l.Unlock()
	return v, ok
}

// A mutexRing is never given more than it has room for.
type mutexRing struct {
	sync.Mutex
	slots             []int
	front, back, mask uint
}

func (r *mutexRing) pushFront(v int) {
	r.Lock()
	r.front--
	r.slots[r.front&r.mask] = v
	r.Unlock()
}

func (r *mutexRing) pushBack(v int) {
	r.Lock()
	r.slots[r.back&r.mask] = v
	r.back++
	r.Unlock()
}

func (r *mutexRing) popFront() (v int, ok bool) {
	r.Lock()
	if ok = r.front != r.back; ok {
		v = r.slots[r.front&r.mask]
		r.front++
	}
	r.Unlock()
	return v, ok
}

func (r *mutexRing) popBack() (v int, ok bool) {
	r.Lock()
	if ok = r.front != r.back; ok {
		r.back--
		v = r.slots[r.back&r.mask]
	}
	r.Unlock()
	return v, ok
}
