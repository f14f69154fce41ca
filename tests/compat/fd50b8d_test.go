package compat

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"sync/atomic"
	"time"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/container/queue"
	"github.com/lmcas/lmcas/container/stack"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/mcas"
)

// A call would not notice a new variadic parameter; these would.
var (
	_ func(...lmcas.Record) bool                                = lmcas.CompareAndSwap
	_ func([]int64, ...*lmcas.Int64) []int64                    = lmcas.Snapshot[int64]
	_ func([]*int, ...*lmcas.Pointer[int]) []*int               = lmcas.SnapshotPointers[int]
	_ func([]*lmcas.Uint64, func([]uint64) bool) bool           = lmcas.Update[uint64]
	_ func(*hp.Domain, *int, func(*int))                        = hp.Retire[int]
	_ func(*hp.Domain, *int, func(*int)) *hp.Cell[int]          = hp.NewCell[int]
	_ func(*hp.Domain) hp.Holder[int]                           = hp.Acquire[int]
	_ func(...hp.Option) *hp.Domain                             = hp.NewDomain
	_ func(func(*mcas.Tx) error) error                          = mcas.Atomically
	_ func(context.Context, func(*mcas.Tx) error) error         = mcas.AtomicallyContext
	_ func(int) *mcas.Var[int]                                  = mcas.NewVar[int]
	_ func(_, _ *deque.Deque[int]) (int, bool)                  = deque.Move[int]
	_ func() *deque.Deque[int]                                  = deque.New[int]
	_ func(int) *deque.Bounded[int]                             = deque.NewBounded[int]
	_ func() *queue.Queue[int]                                  = queue.New[int]
	_ func() *stack.Stack[int]                                  = stack.New[int]
	_ func() *wrrm.Map[int, int]                                = wrrm.New[int, int]
	_ func(*wrrm.Map[int, int]) iter.Seq2[int, int]             = (*wrrm.Map[int, int]).All
	_ func(*mcas.Tx, ...func(*mcas.Tx) error) error             = (*mcas.Tx).OrElse
	_ [lmcas.MaxRecords >> 20]*lmcas.Word[int64]                = [1]*lmcas.Int64{}
	_ map[lmcas.Backoff]map[hp.Stats]*lmcas.Word[time.Duration] = nil
)

// double is generic as a user's code could be.
func double[T ~int64 | ~uint64](words ...*lmcas.Word[T]) []T {
	lmcas.Update(words, func(values []T) bool {
		for i := range values {
			values[i] *= 2
		}
		return true
	})
	return lmcas.Snapshot(nil, words...)
}

func Example_words() {
	var a, b lmcas.Int64
	a.Store(6)
	fmt.Println(a.Add(1), a.And(5), a.Or(8), a.Swap(1), a.CompareAndSwap(1, 2), a.CompareAndExchange(0, 9), a.Load())

	var p, q lmcas.Pointer[int]
	x, y := new(1), new(2)
	p.Store(x)
	fmt.Println(*p.Swap(y), p.CompareAndSwap(y, x), *p.CompareAndExchange(y, nil), *p.Load())
	fmt.Println(lmcas.CompareAndSwap(a.Expect(2), b.Change(0, -3), p.Expect(x), q.Change(nil, y)))
	fmt.Println(double(&a, &b), *lmcas.SnapshotPointers(nil, &p, &q)[1])

	var pair lmcas.Uint64Pair
	pair.Store(1, 2)
	fmt.Println(pair.Swap(3, 4))
	fmt.Println(pair.CompareAndSwap(3, 4, 5, 6))
	fmt.Println(pair.Load())

	var tagged lmcas.Tagged[int]
	tagged.Store(x)
	old, tag := tagged.Load()
	fmt.Println(tag, tagged.CompareAndSwap(old, tag, old), tagged.CompareAndSwap(old, tag, y))

	var backoff lmcas.Backoff
	backoff.Wait()
	backoff.Reset()
	// Output:
	// 7 7 5 13 true 2 2
	// 1 true 1 1
	// true
	// [4 -6] 2
	// 1 2
	// true
	// 5 6
	// 1 true false
}

func Example_hazardPointers() {
	for _, d := range []*hp.Domain{
		hp.Default(), new(hp.Domain),
		hp.NewDomain(hp.WithBackgroundCallbacks(), hp.WithFullFences(), hp.WithMaxDelay(time.Hour), hp.WithReserve(2), hp.WithThreshold(100, 2)),
	} {
		var source atomic.Pointer[int]
		var sum atomic.Int64
		reclaim := func(p *int) { sum.Add(int64(*p)) }
		source.Store(new(1))
		h := hp.Acquire[int](d)
		p, ok := h.TryProtect(h.ProtectFunc(source.Load), &source)
		h.Reset(nil)
		var moved hp.Holder[int]
		ok = ok && h.Protect(&source) == p
		moved.Swap(&h)
		hp.Retire(d, source.Swap(nil), reclaim)
		pending := d.Reclaim()
		moved.Release()

		cell := hp.NewCell(d, new(10), reclaim)
		cell.Read(reclaim)
		cell.Store(nil)
		err := d.Close(context.Background())
		s := d.Stats()
		fmt.Println(ok, pending, err, sum.Load(), s.Hazards > 0, s.Threshold > 0, s.Pending, s.Retired == s.Reclaimed, s.Scans > 0, s.Panics)
	}
	// Output:
	// true 1 <nil> 21 true true 0 true true 0
	// true 1 <nil> 21 true true 0 true true 0
	// true 1 <nil> 21 true true 0 true true 0
}

func Example_transactions() {
	var zero mcas.Var[string]
	v := mcas.NewVar(0)
	go v.Store(1)
	err := mcas.Atomically(func(tx *mcas.Tx) error {
		return tx.OrElse(func(*mcas.Tx) error { return fmt.Errorf("wrapped: %w", mcas.ErrRetry) }, func(tx *mcas.Tx) error {
			if v.Get(tx) == 0 {
				return mcas.ErrRetry
			}
			zero.Set(tx, "set")
			tx.OnCommit(func() { fmt.Println(zero.Load()) })
			return nil
		})
	})
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	fmt.Println(err, errors.Is(mcas.AtomicallyContext(ctx, func(*mcas.Tx) error { return nil }), context.Canceled))
	// Output:
	// set
	// <nil> true
}

func Example_containers() {
	show := func(v int, ok bool) { fmt.Print(v, ok, ";") }
	d, other, b := deque.New[int](), deque.New[int](), deque.NewBounded[int](2)
	d.PushFront(2)
	d.PushFront(1)
	d.PushBack(3)
	fmt.Print(b.PushFront(4), b.PushBack(5), b.PushBack(6), ";")
	show(deque.Move(other, d))
	for _, end := range []func() (int, bool){d.Front, d.Back, d.PopFront, d.PopBack, b.Front, b.Back, b.PopFront, b.PopBack} {
		show(end())
	}
	fmt.Println()

	q, s := queue.New[int](), stack.New[int]()
	for v := range 2 {
		q.Push(v)
		s.Push(v)
	}
	show(q.Pop())
	show(s.Pop())

	m := wrrm.New[string, int]()
	m.Store("a", 1)
	m.Store("b", 2)
	m.Delete("a")
	show(m.Load("b"))
	fmt.Println(m.Len(), maps.Collect(m.All()))
	// Output:
	// true true false;1 true;2 true;3 true;2 true;3 true;4 true;5 true;4 true;5 true;
	// 0 true;1 true;2 true;1 map[b:2]
}
