package collection

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

func run(f func(*mcas.Tx)) { do(func(tx *mcas.Tx) int { f(tx); return 0 }) }

func needOrdinaryTuning(t *testing.T) {
	if sched.Enabled {
		t.Skip("stripes and leaves are tiny in this build")
	}
}

// conflicts commits b in the middle of a, and reports whether a had to run again.
func conflicts(a, b func(*mcas.Tx)) bool {
	other := new(mcas.Var[int])
	return do(func(tx *mcas.Tx) bool {
		a(tx)
		if tx.Attempt() == 1 {
			run(b)
		}
		other.Set(tx, 1) // so that even a reader must commit after b
		return tx.Attempt() > 1
	})
}

func TestWhatConflicts(t *testing.T) {
	needOrdinaryTuning(t)
	const n = 2000
	var m Map[int, int]
	var q Queue[int]
	var l List[int]
	var c Counter
	b := NewBounded[int](2 * n)
	run(func(tx *mcas.Tx) {
		for i := range n {
			m.Set(tx, i, i)
			q.Push(tx, i)
			l.PushBack(tx, i)
			_ = b.Put(tx, i) // there is room
		}
	})
	type step = func(tx *mcas.Tx, i int)
	for name, c := range map[string]struct {
		a, b        step
		least, most int // in a thousand
	}{
		"overwriting two keys":     {func(tx *mcas.Tx, i int) { m.Set(tx, i, 0) }, func(tx *mcas.Tx, i int) { m.Set(tx, i+1, 0) }, 0, 20},
		"adding two keys":          {func(tx *mcas.Tx, i int) { m.Set(tx, n+i, 0) }, func(tx *mcas.Tx, i int) { m.Set(tx, 2*n+i, 0) }, 0, 100},
		"an absent key":            {func(tx *mcas.Tx, i int) { m.Get(tx, -1-i) }, func(tx *mcas.Tx, i int) { m.Set(tx, -1-i, 0) }, 1000, 1000},
		"a queue's ends":           {func(tx *mcas.Tx, i int) { q.Push(tx, i) }, func(tx *mcas.Tx, _ int) { q.Pop(tx) }, 0, 0},
		"a queue's ends, reversed": {func(tx *mcas.Tx, _ int) { q.Pop(tx) }, func(tx *mcas.Tx, i int) { q.Push(tx, i) }, 0, 0},
		"a Bounded's ends":         {func(tx *mcas.Tx, i int) { _ = b.Put(tx, i) }, func(tx *mcas.Tx, _ int) { b.Pop(tx) }, 0, 5},
		"a list's ends":            {func(tx *mcas.Tx, i int) { l.PushFront(tx, i) }, func(tx *mcas.Tx, _ int) { l.Remove(tx, l.Back(tx)) }, 0, 0},
		"two adds":                 {func(tx *mcas.Tx, _ int) { c.Add(tx, 1) }, func(tx *mcas.Tx, _ int) { c.Add(tx, 1) }, 0, 100},
	} {
		count := 0
		for i := range 1000 {
			if conflicts(func(tx *mcas.Tx) { c.a(tx, i) }, func(tx *mcas.Tx) { c.b(tx, i) }) {
				count++
			}
		}
		if count < c.least || count > c.most {
			t.Errorf("%s: %d conflicts in a thousand", name, count)
		}
	}
}

func TestOneItemWakesOneSleeper(t *testing.T) {
	q, empty, full, h := new(Queue[int]), NewBounded[int](3), NewBounded[int](3), NewHeap(cmp.Compare[int])
	run(func(tx *mcas.Tx) {
		for full.Put(tx, 0) == nil {
		}
	})
	taking := func(c taker) func(*mcas.Tx) error {
		return func(tx *mcas.Tx) error { _, err := c.Take(tx); return err }
	}
	for name, c := range map[string]struct {
		sleep func(*mcas.Tx) error
		offer func(*mcas.Tx)
	}{
		"Queue.Take":   {taking(q), func(tx *mcas.Tx) { q.Push(tx, 0) }},
		"Bounded.Take": {taking(empty), func(tx *mcas.Tx) { _ = empty.Put(tx, 0) }},
		"Bounded.Put":  {func(tx *mcas.Tx) error { return full.Put(tx, 0) }, func(tx *mcas.Tx) { full.Pop(tx) }},
		"Heap.Take":    {taking(h), func(tx *mcas.Tx) { h.Push(tx, 0) }},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			var runs, served atomic.Int64
			for range testutil.Scale(1000) {
				go func() {
					if mcas.AtomicallyContext(ctx, func(tx *mcas.Tx) error { runs.Add(1); return c.sleep(tx) }) == nil {
						served.Add(1)
					}
				}()
			}
			synctest.Wait()
			runs.Store(0)
			for _, items := range []int{1, 1, 3, 2} {
				run(func(tx *mcas.Tx) {
					for range items {
						c.offer(tx)
					}
				})
				synctest.Wait()
			}
			if served.Load() != 7 || runs.Load() > 14 {
				t.Errorf("%s: 7 items served %d sleepers, in %d runs", name, served.Load(), runs.Load())
			}
		})
	}
}

func TestBodyThatOverfillsABoundedSleepsUntilItsContextEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := NewBounded[int](1)
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		err := mcas.AtomicallyContext(ctx, func(tx *mcas.Tx) error {
			if err := b.Put(tx, 1); err != nil {
				return err
			}
			return b.Put(tx, 2)
		})
		if err != context.DeadlineExceeded || do(b.Len) != 0 {
			t.Errorf("it returns %v, and leaves %d values", err, do(b.Len))
		}
	})
}

func TestItemsPassThroughCollectionsOnceAndInOrder(t *testing.T) {
	testutil.Procs(t, 6)
	first, second, seen, each := NewBounded[int](4), new(Queue[int]), new(Map[int, int]), testutil.Scale(5000)
	var count Counter
	testutil.Parallel(6, func(id int, _ *rand.Rand) {
		for i := range each {
			if err := mcas.Atomically(func(tx *mcas.Tx) error {
				if id < 2 {
					return first.Put(tx, 2*i+id)
				} else if id < 4 {
					v, err := first.Take(tx)
					second.Push(tx, v)
					return err
				}
				v, err := second.Take(tx)
				if next, _ := seen.Get(tx, v%2); err == nil && next != v/2 {
					t.Errorf("item %d came in place %d", v, next)
				}
				seen.Set(tx, v%2, v/2+1)
				count.Add(tx, 1)
				return err
			}); err != nil {
				t.Error(err)
			}
		}
	})
	if got := do(count.Get); got != int64(2*each) {
		t.Errorf("%d arrived", got)
	}
}

func TestMapKeysBehaveAsInAGoMap(t *testing.T) {
	var m Map[any, int]
	testutil.Panics(t, "runtime error", "unhashable", func() { run(func(tx *mcas.Tx) { m.Set(tx, 1, 1); m.Get(tx, []int{}) }) })
	run(func(tx *mcas.Tx) {
		for range 100 {
			m.Set(tx, math.NaN(), 1)
		}
		m.Set(tx, 0.0, 5)
		m.Set(tx, nil, 1)
		m.Set(tx, [1]any{}, 1)
		if !m.Delete(tx, nil) || !m.Delete(tx, [1]any{}) {
			t.Error("a key that holds nil is lost")
		}
		m.Set(tx, math.Copysign(0, -1), 1)
		sum := 0
		for _, v := range m.All(tx) {
			sum += v
		}
		if _, found := m.Get(tx, math.NaN()); found || m.Delete(tx, math.NaN()) || m.Len(tx) != 101 || sum != 101 {
			t.Errorf("%d keys, whose values sum to %d", m.Len(tx), sum)
		}
	})
}

func fill(m *Map[int, int], n int) {
	for batch := 0; batch < n; batch += 100 {
		run(func(tx *mcas.Tx) {
			for key := batch; key < min(batch+100, n); key++ {
				m.Set(tx, key, key)
			}
		})
	}
}

func TestMapGrowsAndShrinksInProportion(t *testing.T) {
	needOrdinaryTuning(t)
	testutil.OneProcessor(t)
	testutil.InProportion(t, "Map", func(n int) any { m := new(Map[int, int]); fill(m, n); return m })
	var m Map[int, int]
	before, n := testutil.LiveBytes(), testutil.Scale(100_000)
	fill(&m, n)
	for key := range n - 1 {
		run(func(tx *mcas.Tx) { m.Delete(tx, key) })
	}
	if left := testutil.LiveBytes() - before; left > 50<<10 || do(m.Len) != 1 {
		t.Errorf("%d keys take %d bytes", do(m.Len), left)
	}
}

func TestLoopsMayChangeTheirCollections(t *testing.T) {
	var m Map[int, int]
	fill(&m, 500)
	run(func(tx *mcas.Tx) {
		yields := map[int]int{}
		for key := range m.All(tx) {
			yields[key]++
			if key < 500 {
				m.Delete(tx, key^1)
				m.Set(tx, 1000+key, 0)
				m.Set(tx, 2000+key, 0)
			}
		}
		for key := range 3000 {
			if yields[key] > 1 || key < 500 && yields[key]+yields[key^1] != 1 {
				t.Fatalf("the Map yielded %d %d times, and its partner %d", key, yields[key], yields[key^1])
			}
		}
	})
	for name, c := range map[string]struct {
		change func(tx *mcas.Tx, l *List[int], all []*Element[int], i int)
		want   []int
	}{
		"removes it": {func(tx *mcas.Tx, l *List[int], all []*Element[int], i int) { l.Remove(tx, all[i]) }, []int{0, 1, 2, 3}},
		"removes two": {func(tx *mcas.Tx, l *List[int], all []*Element[int], i int) {
			l.Remove(tx, all[i])
			l.Remove(tx, all[i+1])
		}, []int{0, 2}},
		"moves it back":  {func(tx *mcas.Tx, l *List[int], all []*Element[int], i int) { l.MoveToBack(tx, all[i]) }, []int{0, 1, 2, 3}},
		"moves it front": {func(tx *mcas.Tx, l *List[int], all []*Element[int], i int) { l.MoveToFront(tx, all[i]) }, []int{0, 1, 2, 3}},
	} {
		run(func(tx *mcas.Tx) {
			var l List[int]
			var all []*Element[int]
			var got []int
			for i := range 4 {
				all = append(all, l.PushBack(tx, i))
			}
			for e := range l.All(tx) {
				got = append(got, e.Value())
				c.change(tx, &l, all, e.Value())
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("a loop that %s is given %v", name, got)
			}
		})
	}
}

func TestQueueLoopIsGivenWhatItPopsAhead(t *testing.T) {
	var q Queue[int]
	run(func(tx *mcas.Tx) {
		for i := range 4 {
			q.Push(tx, i)
		}
	})
	got := do(func(tx *mcas.Tx) (given []int) {
		for v := range q.All(tx) {
			given = append(given, v)
			q.Pop(tx)
			q.Pop(tx)
			q.Push(tx, 9)
		}
		return given
	})
	if !slices.Equal(got, []int{0, 1, 2, 3}) {
		t.Errorf("the loop is given %v", got)
	}
}

func TestRemovedValuesAreFreed(t *testing.T) {
	type blob = *testutil.Blob
	m, q, b, l := new(Map[int, blob]), new(Queue[blob]), NewBounded[blob](2), new(List[blob])
	h := NewHeap(func(a, b blob) int { return cmp.Compare(a[0], b[0]) })
	var neighbour *Element[blob] // a removed element must not keep the others either
	testutil.Freed(t, "a collection", func(v blob) {
		run(func(tx *mcas.Tx) {
			for i, v := range []blob{v, {1}} {
				m.Set(tx, i, v)
				q.Push(tx, v)
				_ = b.Put(tx, v) // there is room
				neighbour = l.PushBack(tx, v)
				h.Push(tx, v)
			}
		})
		run(func(tx *mcas.Tx) {
			m.Delete(tx, 0)
			q.Pop(tx)
			b.Pop(tx)
			l.Remove(tx, neighbour)
			l.Remove(tx, l.Front(tx))
			h.Pop(tx)
		})
	})
	runtime.KeepAlive([]any{m, q, b, l, h, neighbour})
}

func TestMisusePanics(t *testing.T) {
	run(func(tx *mcas.Tx) {
		for cause, uses := range map[string][]func(){
			"capacity":     {func() { NewBounded[int](0) }},
			"nil function": {func() { NewHeap[int](nil) }},
			"NewBounded": {
				func() { new(Bounded[int]).Len(tx) }, func() { _ = new(Bounded[int]).Put(tx, 0) },
				func() { new(Bounded[int]).Push(tx, 0) }, func() { (*Bounded[int])(nil).Cap() },
			},
			"NewHeap":     {func() { new(Heap[int]).Push(tx, 0) }, func() { new(Heap[int]).Clear(tx) }, func() { firstOf(new(Heap[int]).All(tx)) }},
			"nil Element": {func() { (*Element[int])(nil).Value() }},
			"nil collection": {
				func() { (*Map[int, int])(nil).Get(tx, 0) }, func() { (*Queue[int])(nil).Pop(tx) },
				func() { (*List[int])(nil).Remove(tx, nil) }, func() { (*Counter)(nil).Add(tx, 1) },
				func() { (*List[int])(nil).PushBack(tx, 0) }, func() { (*List[int])(nil).Clear(tx) },
				func() { (*List[int])(nil).InsertAfter(tx, 0, nil) }, func() { firstOf((*List[int])(nil).Backward(tx)) },
			},
		} {
			for _, use := range uses {
				testutil.Panics(t, "collection", cause, use)
			}
		}
	})
}
