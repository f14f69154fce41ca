package container

import (
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/container/queue"
	"github.com/lmcas/lmcas/container/stack"
	"github.com/lmcas/lmcas/internal/sched"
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
		}, b.PopBack, true, true},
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
		most := 2 * float64(n/32) // a deque's blocks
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
		if sched.Enabled && name == "bounded" { // whose blocks stay, and are tiny in this build
			continue
		}
		before := testutil.LiveBytes()
		for range burst {
			l.push([size]byte{})
		}
		for range burst {
			l.pop()
		}
		if kept := testutil.LiveBytes() - before; kept > 2048*(size+32) {
			t.Errorf("%s keeps %d bytes", name, kept)
		}
		runtime.KeepAlive(l)
	}
}

func TestDroppedContainerOfLargeValuesLeavesLittleBehind(t *testing.T) {
	testutil.Procs(t, 2)
	leavesLittle[[4096]byte](t)
	leavesLittle[[70_000]byte](t)
}

func leavesLittle[T any](t *testing.T) {
	for name, build := range recyclers[T]() {
		before, c, v := testutil.LiveBytes(), build(), new(T)
		for range 500 {
			c.Push(*v)
		}
		for range 500 {
			c.Pop()
		}
		testutil.NoAllocs(t, name, func() { c.Push(*v); c.Pop() })
		testutil.ShedsDownTo(t, before, func() {})
	}
}

func TestMisusePanics(t *testing.T) {
	testutil.Panics(t, "stack", "nil", func() { (*stack.Stack[int])(nil).Push(1) })
	testutil.Panics(t, "queue", "nil", func() { (*queue.Queue[int])(nil).Pop() })
	testutil.Panics(t, "deque", "NewBounded", func() { new(deque.Bounded[int]).Front() })
}

type recycler[T any] interface {
	Push(T)
	Pop() (T, bool)
}

func recyclers[T any]() map[string]func() recycler[T] {
	return map[string]func() recycler[T]{
		"stack": func() recycler[T] { return new(stack.Stack[T]) },
		"queue": func() recycler[T] { return new(queue.Queue[T]) },
	}
}

func TestManySmallContainersStaySmall(t *testing.T) {
	for name, build := range recyclers[int]() {
		for through, most := range map[int]int64{0: 400, 2000: 1600} {
			all := make([]recycler[int], max(testutil.Scale(4000), 400))
			before := testutil.LiveBytes()
			for i := range all {
				all[i] = build()
				for j := range through + 1 {
					all[i].Push(j)
				}
				for range through {
					all[i].Pop()
				}
			}
			const shared = 500 << 10
			if each := (testutil.LiveBytes() - before - int64(min(through, 1))*shared) / int64(len(all)); each > most {
				t.Errorf("a %s with one value takes %d bytes after %d have passed", name, each, through)
			}
			runtime.KeepAlive(all)
		}
	}
}

// Their nodes are shared with all others of the type, and outlive them.
func TestDroppedContainerKeepsNothingAlive(t *testing.T) {
	for name, build := range recyclers[*testutil.Blob]() {
		testutil.Freed(t, "a dropped "+name, func(blob *testutil.Blob) {
			c := build()
			for range 1000 {
				c.Push(blob)
			}
			for range 501 {
				c.Pop()
			}
		})
	}
}

// Nodes pass from container to container, and from consumers' processors to producers'.
func TestContainersShareNodesButNotValues(t *testing.T) {
	testutil.Procs(t, 6)
	for name, build := range recyclers[[2]int]() {
		all, each := []recycler[[2]int]{build(), build(), build()}, testutil.Scale(100_000)
		testutil.Parallel(2*len(all), func(id int, _ *rand.Rand) {
			c, sum := all[id/2], int64(0)
			for i := 0; i < each; {
				if id%2 == 0 {
					c.Push([2]int{id / 2, i})
					i++
				} else if v, ok := c.Pop(); !ok {
					runtime.Gosched()
				} else {
					i, sum = i+1, sum+int64(v[1])
					if v[0] != id/2 {
						t.Errorf("%s %d gave a value of %d's", name, id/2, v[0])
						return
					}
				}
			}
			if id%2 == 1 && sum != int64(each)*int64(each-1)/2 {
				t.Errorf("%s: the values sum to %d", name, sum)
			}
		})
	}
}

func TestManyContainersInStepAllocateNothing(t *testing.T) {
	for name, build := range recyclers[int]() {
		all := make([]recycler[int], 20)
		for i := range all {
			all[i] = build()
		}
		round := func() {
			for _, c := range all {
				for i := range 300 {
					c.Push(i)
				}
			}
			for _, c := range all {
				for range 300 {
					c.Pop()
				}
			}
		}
		for range 100 {
			round()
		}
		testutil.NoAllocs(t, name, round)
	}
}
