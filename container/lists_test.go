package container

import (
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/container/internal/nodes"
	"github.com/lmcas/lmcas/container/queue"
	"github.com/lmcas/lmcas/container/stack"
	"github.com/lmcas/lmcas/internal/testutil"
)

// A list is one way into a container and one way out. What all of them promise
// is tested here, once.
type list[T any] struct {
	push     func(T)
	pop      func() (T, bool)
	fifo     bool
	recycles bool
}

func lists[T any](capacity int) map[string]list[T] {
	s, q, d, e, b := stack.New[T](), queue.New[T](), deque.New[T](), deque.New[T](), deque.NewBounded[T](capacity)
	return map[string]list[T]{
		"stack":          {s.Push, s.Pop, false, true},
		"queue":          {q.Push, q.Pop, true, true},
		"deque":          {d.PushBack, d.PopFront, true, false},
		"deque, one end": {e.PushFront, e.PopFront, false, false},
		"bounded": {func(v T) {
			if !b.PushFront(v) {
				panic("full")
			}
		}, b.PopBack, true, false},
	}
}

func TestAnyValueWorks(t *testing.T) {
	roundTrip[any](t, nil)
	roundTrip[*int](t, nil)
	roundTrip(t, struct{}{})
	roundTrip(t, "")
}

func roundTrip[T comparable](t *testing.T, v T) {
	for name, l := range lists[T](2) {
		l.push(v)
		l.push(v)
		for i := range 3 {
			if got, ok := l.pop(); got != v || ok != (i < 2) {
				t.Errorf("%s of %T: pop %d returned %v, %v", name, v, i, got, ok)
			}
		}
	}
}

func TestEachValueComesOutOnceAndInOrder(t *testing.T) {
	const goroutines = 6
	each := testutil.Scale(30_000)
	testutil.Procs(t, goroutines)
	for name, l := range lists[int](goroutines * each) {
		popped := make([]atomic.Int32, goroutines*each)
		testutil.Parallel(goroutines, func(id int, _ *rand.Rand) {
			var latest [goroutines]int
			for i := range each {
				l.push(id*each + i)
				v, ok := l.pop()
				if !ok || l.fifo && v < latest[v/each] {
					t.Errorf("%s: popped %d, %v after %d", name, v, ok, latest[v/each])
					return
				}
				latest[v/each] = v
				popped[v].Add(1)
			}
		})
		for v := range popped {
			if n := popped[v].Load(); n != 1 {
				t.Fatalf("%s: %d came out %d times", name, v, n)
			}
		}
	}
}

func TestPoppedValueIsFreed(t *testing.T) {
	for name, l := range lists[*testutil.Blob](3) {
		for _, others := range []int{0, 1} {
			testutil.Freed(t, name, func(blob *testutil.Blob) {
				if !l.fifo && others > 0 {
					l.push(nil)
				}
				l.push(blob)
				if l.fifo && others > 0 {
					l.push(nil)
				}
				l.pop()
			})
		}
		runtime.KeepAlive(l)
	}
}

func TestAllocations(t *testing.T) {
	const n = 300 // more than a batch of retired nodes
	for name, l := range lists[int](n) {
		most := float64(n)
		if l.recycles {
			most = 0
		}
		round := func() {
			for i := range n {
				l.push(i)
			}
			for range n {
				l.pop()
			}
		}
		for range 200 { // until the most nodes that ever wait for a scan have been made
			round()
		}
		testutil.MaxAllocs(t, name, most, round)
	}
}

func TestBurstLeavesLittleBehind(t *testing.T) {
	testutil.Procs(t, 2)
	const burst, size = 30_000, 256
	for name, l := range lists[[size]byte](burst) {
		before := testutil.LiveBytes()
		for range burst {
			l.push([size]byte{})
		}
		for range burst {
			l.pop()
		}
		// The cache, and as much again for nodes that wait for a scan.
		if kept := testutil.LiveBytes() - before; kept > 2*2*nodes.CachePerProcessor*(size+32) {
			t.Errorf("%s keeps %d bytes", name, kept)
		}
		runtime.KeepAlive(l)
	}
}

func TestConstructorsAreNeeded(t *testing.T) {
	testutil.Panics(t, "stack", "New", func() { new(stack.Stack[int]).Push(1) })
	testutil.Panics(t, "queue", "New", func() { new(queue.Queue[int]).Pop() })
	testutil.Panics(t, "deque", "NewBounded", func() { new(deque.Bounded[int]).Front() })
}
