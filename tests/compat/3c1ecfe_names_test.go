package compat

import (
	"context"
	"iter"
	"sync/atomic"
	"time"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/queue"
	"github.com/lmcas/lmcas/container/skiplist"
	"github.com/lmcas/lmcas/container/stack"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/hp/shared"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

// Every function and method, with its exact type.

var (
	_ func(records ...lmcas.Record) bool                             = lmcas.CompareAndSwap
	_ func(dst []int, words ...*lmcas.Word[int]) []int               = lmcas.Snapshot[int]
	_ func(dst []*int, pointers ...*lmcas.Pointer[int]) []*int       = lmcas.SnapshotPointers[int]
	_ func(words []*lmcas.Word[int], f func(values []int) bool) bool = lmcas.Update[int]
	_ func()                                                         = new(lmcas.Backoff).Reset
	_ func()                                                         = new(lmcas.Backoff).Wait
	_ func(old, new bool) lmcas.Record                               = new(lmcas.Bool).Change
	_ func(old, new bool) (swapped bool)                             = new(lmcas.Bool).CompareAndSwap
	_ func(v bool) lmcas.Record                                      = new(lmcas.Bool).Expect
	_ func() bool                                                    = new(lmcas.Bool).Load
	_ func(v bool)                                                   = new(lmcas.Bool).Store
	_ func(new bool) (old bool)                                      = new(lmcas.Bool).Swap
	_ func(delta float64) (new float64)                              = new(lmcas.Float64).Add
	_ func(old, new float64) lmcas.Record                            = new(lmcas.Float64).Change
	_ func(old, new float64) (swapped bool)                          = new(lmcas.Float64).CompareAndSwap
	_ func(v float64) lmcas.Record                                   = new(lmcas.Float64).Expect
	_ func() float64                                                 = new(lmcas.Float64).Load
	_ func(v float64)                                                = new(lmcas.Float64).Store
	_ func(new float64) (old float64)                                = new(lmcas.Float64).Swap
	_ func(old, new *int) lmcas.Record                               = new(lmcas.Pointer[int]).Change
	_ func(old, new *int) (seen *int)                                = new(lmcas.Pointer[int]).CompareAndExchange
	_ func(old, new *int) (swapped bool)                             = new(lmcas.Pointer[int]).CompareAndSwap
	_ func(v *int) lmcas.Record                                      = new(lmcas.Pointer[int]).Expect
	_ func() *int                                                    = new(lmcas.Pointer[int]).Load
	_ func(v *int)                                                   = new(lmcas.Pointer[int]).Store
	_ func(new *int) (old *int)                                      = new(lmcas.Pointer[int]).Swap
	_ func() lmcas.Stats                                             = lmcas.ReadStats
	_ func(old *int, tag uint64, new *int) (swapped bool)            = new(lmcas.Tagged[int]).CompareAndSwap
	_ func() (p *int, tag uint64)                                    = new(lmcas.Tagged[int]).Load
	_ func(p *int)                                                   = new(lmcas.Tagged[int]).Store
	_ func(old1, old2, new1, new2 uint64) (swapped bool)             = new(lmcas.Uint64Pair).CompareAndSwap
	_ func() (v1, v2 uint64)                                         = new(lmcas.Uint64Pair).Load
	_ func(v1, v2 uint64)                                            = new(lmcas.Uint64Pair).Store
	_ func(new1, new2 uint64) (old1, old2 uint64)                    = new(lmcas.Uint64Pair).Swap
	_ func(delta int) (new int)                                      = new(lmcas.Word[int]).Add
	_ func(mask int) (old int)                                       = new(lmcas.Word[int]).And
	_ func(old, new int) lmcas.Record                                = new(lmcas.Word[int]).Change
	_ func(old, new int) (seen int)                                  = new(lmcas.Word[int]).CompareAndExchange
	_ func(old, new int) (swapped bool)                              = new(lmcas.Word[int]).CompareAndSwap
	_ func(v int) lmcas.Record                                       = new(lmcas.Word[int]).Expect
	_ func() int                                                     = new(lmcas.Word[int]).Load
	_ func(mask int) (old int)                                       = new(lmcas.Word[int]).Or
	_ func(v int)                                                    = new(lmcas.Word[int]).Store
	_ func(new int) (old int)                                        = new(lmcas.Word[int]).Swap
)

var (
	_ func(dst, src *deque.Deque[int]) (v int, ok bool) = deque.Move[int]
	_ func(capacity int) *deque.Bounded[int]            = deque.NewBounded[int]
	_ func() (v int, ok bool)                           = new(deque.Bounded[int]).Back
	_ func() (v int, ok bool)                           = new(deque.Bounded[int]).Front
	_ func() (v int, ok bool)                           = new(deque.Bounded[int]).PopBack
	_ func() (v int, ok bool)                           = new(deque.Bounded[int]).PopFront
	_ func(v int) (ok bool)                             = new(deque.Bounded[int]).PushBack
	_ func(v int) (ok bool)                             = new(deque.Bounded[int]).PushFront
	_ func() *deque.Deque[int]                          = deque.New[int]
	_ func() (v int, ok bool)                           = new(deque.Deque[int]).Back
	_ func() (v int, ok bool)                           = new(deque.Deque[int]).Front
	_ func() (v int, ok bool)                           = new(deque.Deque[int]).PopBack
	_ func() (v int, ok bool)                           = new(deque.Deque[int]).PopFront
	_ func(v int)                                       = new(deque.Deque[int]).PushBack
	_ func(v int)                                       = new(deque.Deque[int]).PushFront
)

var (
	_ func() iter.Seq2[string, int]                           = new(hashmap.Map[string, int]).All
	_ func()                                                  = new(hashmap.Map[string, int]).Clear
	_ func(key string, old int) (deleted bool)                = new(hashmap.Map[string, int]).CompareAndDelete
	_ func(key string, old, new int) (swapped bool)           = new(hashmap.Map[string, int]).CompareAndSwap
	_ func(key string)                                        = new(hashmap.Map[string, int]).Delete
	_ func() int                                              = new(hashmap.Map[string, int]).Len
	_ func(key string) (value int, ok bool)                   = new(hashmap.Map[string, int]).Load
	_ func(key string) (value int, loaded bool)               = new(hashmap.Map[string, int]).LoadAndDelete
	_ func(key string, value int) (actual int, loaded bool)   = new(hashmap.Map[string, int]).LoadOrStore
	_ func(key string, value int)                             = new(hashmap.Map[string, int]).Store
	_ func(key string, value int) (previous int, loaded bool) = new(hashmap.Map[string, int]).Swap
)

var (
	_ func() *queue.Queue[int] = queue.New[int]
	_ func() (v int, ok bool)  = new(queue.Queue[int]).Pop
	_ func(v int)              = new(queue.Queue[int]).Push
)

var (
	_ func() iter.Seq2[string, int]                         = new(skiplist.Map[string, int]).All
	_ func(key string) (_ string, value int, ok bool)       = new(skiplist.Map[string, int]).Ceiling
	_ func(key string)                                      = new(skiplist.Map[string, int]).Delete
	_ func(key string) (_ string, value int, ok bool)       = new(skiplist.Map[string, int]).Floor
	_ func(key string) (value int, ok bool)                 = new(skiplist.Map[string, int]).Load
	_ func(key string) (value int, loaded bool)             = new(skiplist.Map[string, int]).LoadAndDelete
	_ func(key string, value int) (actual int, loaded bool) = new(skiplist.Map[string, int]).LoadOrStore
	_ func() (key string, value int, ok bool)               = new(skiplist.Map[string, int]).Max
	_ func() (key string, value int, ok bool)               = new(skiplist.Map[string, int]).Min
	_ func() (key string, value int, ok bool)               = new(skiplist.Map[string, int]).PopMin
	_ func(from, to string) iter.Seq2[string, int]          = new(skiplist.Map[string, int]).Range
	_ func(from, to string) bool                            = new(skiplist.Map[string, int]).Rekey
	_ func(key string, value int)                           = new(skiplist.Map[string, int]).Store
)

var (
	_ func() *stack.Stack[int] = stack.New[int]
	_ func() (v int, ok bool)  = new(stack.Stack[int]).Pop
	_ func(v int)              = new(stack.Stack[int]).Push
)

var (
	_ func() *wrrm.Map[string, int]                           = wrrm.New[string, int]
	_ func() iter.Seq2[string, int]                           = new(wrrm.Map[string, int]).All
	_ func()                                                  = new(wrrm.Map[string, int]).Clear
	_ func(key string, old int) (deleted bool)                = new(wrrm.Map[string, int]).CompareAndDelete
	_ func(key string, old, new int) (swapped bool)           = new(wrrm.Map[string, int]).CompareAndSwap
	_ func(key string)                                        = new(wrrm.Map[string, int]).Delete
	_ func() int                                              = new(wrrm.Map[string, int]).Len
	_ func(key string) (value int, ok bool)                   = new(wrrm.Map[string, int]).Load
	_ func(key string) (value int, loaded bool)               = new(wrrm.Map[string, int]).LoadAndDelete
	_ func(key string, value int) (actual int, loaded bool)   = new(wrrm.Map[string, int]).LoadOrStore
	_ func(key string, value int)                             = new(wrrm.Map[string, int]).Store
	_ func(key string, value int) (previous int, loaded bool) = new(wrrm.Map[string, int]).Swap
	_ func(f func(map[string]int))                            = new(wrrm.Map[string, int]).Update
)

var (
	_ func(d *hp.Domain, p *int, reclaim func(*int))                     = hp.Retire[int]
	_ func(d *hp.Domain, initial *int, reclaim func(*int)) *hp.Cell[int] = hp.NewCell[int]
	_ func(f func(*int))                                                 = new(hp.Cell[int]).Read
	_ func(p *int)                                                       = new(hp.Cell[int]).Store
	_ func() *hp.Domain                                                  = hp.Default
	_ func(options ...hp.Option) *hp.Domain                              = hp.NewDomain
	_ func(ctx context.Context) error                                    = new(hp.Domain).Close
	_ func() (pending int)                                               = new(hp.Domain).Reclaim
	_ func() hp.Stats                                                    = new(hp.Domain).Stats
	_ func(d *hp.Domain) hp.Holder[int]                                  = hp.Acquire[int]
	_ func(src *atomic.Pointer[int]) *int                                = new(hp.Holder[int]).Protect
	_ func(load func() *int) *int                                        = new(hp.Holder[int]).ProtectFunc
	_ func()                                                             = new(hp.Holder[int]).Release
	_ func(p *int)                                                       = new(hp.Holder[int]).Reset
	_ func(other *hp.Holder[int])                                        = new(hp.Holder[int]).Swap
	_ func(p *int, src *atomic.Pointer[int]) (current *int, ok bool)     = new(hp.Holder[int]).TryProtect
	_ func() hp.Option                                                   = hp.WithBackgroundCallbacks
	_ func() hp.Option                                                   = hp.WithFullFences
	_ func(delay time.Duration) hp.Option                                = hp.WithMaxDelay
	_ func(holders int) hp.Option                                        = hp.WithReserve
	_ func(minimum, perHazard int) hp.Option                             = hp.WithThreshold
)

var (
	_ func(path string, c shared.Config) (*shared.Domain, error) = shared.Open
	_ func() (*shared.Holder, error)                             = new(shared.Domain).Acquire
	_ func() error                                               = new(shared.Domain).Close
	_ func(free func(id uint64)) (pending int, err error)        = new(shared.Domain).Reclaim
	_ func(id uint64) error                                      = new(shared.Domain).Retire
	_ func(src *atomic.Uint64) uint64                            = new(shared.Holder).Protect
	_ func()                                                     = new(shared.Holder).Release
)

var (
	_ func(f func(*mcas.Tx) error) error                                    = mcas.Atomically
	_ func(ctx context.Context, f func(*mcas.Tx) error) error               = mcas.AtomicallyContext
	_ func(ctx context.Context, f func(*mcas.Tx) (int, error)) (int, error) = mcas.Do[int]
	_ func() (s mcas.Stats)                                                 = mcas.ReadStats
	_ func() int                                                            = new(mcas.Tx).Attempt
	_ func(hook func())                                                     = new(mcas.Tx).OnCommit
	_ func(branches ...func(*mcas.Tx) error) error                          = new(mcas.Tx).OrElse
	_ func(v int) *mcas.Var[int]                                            = mcas.NewVar[int]
	_ func(tx *mcas.Tx, ready func(int) bool) (int, error)                  = new(mcas.Var[int]).Await
	_ func(tx *mcas.Tx) int                                                 = new(mcas.Var[int]).Get
	_ func() int                                                            = new(mcas.Var[int]).Load
	_ func(tx *mcas.Tx, f func(int) int) (new int)                          = new(mcas.Var[int]).Modify
	_ func(tx *mcas.Tx, value int)                                          = new(mcas.Var[int]).Set
	_ func(value int)                                                       = new(mcas.Var[int]).Store
)

var (
	_ func(capacity int) *collection.Bounded[int]            = collection.NewBounded[int]
	_ func(tx *mcas.Tx) iter.Seq[int]                        = new(collection.Bounded[int]).All
	_ func(tx *mcas.Tx)                                      = new(collection.Bounded[int]).Clear
	_ func(tx *mcas.Tx) int                                  = new(collection.Bounded[int]).Len
	_ func(tx *mcas.Tx) (v int, ok bool)                     = new(collection.Bounded[int]).Peek
	_ func(tx *mcas.Tx) (v int, ok bool)                     = new(collection.Bounded[int]).Pop
	_ func(tx *mcas.Tx, v int) error                         = new(collection.Bounded[int]).Put
	_ func(tx *mcas.Tx) (v int, err error)                   = new(collection.Bounded[int]).Take
	_ func(tx *mcas.Tx, delta int64)                         = new(collection.Counter).Add
	_ func(tx *mcas.Tx) int64                                = new(collection.Counter).Get
	_ func() int                                             = new(collection.Element[int]).Value
	_ func(compare func(a, b int) int) *collection.Heap[int] = collection.NewHeap[int]
	_ func(tx *mcas.Tx) int                                  = new(collection.Heap[int]).Len
	_ func(tx *mcas.Tx) (v int, ok bool)                     = new(collection.Heap[int]).Peek
	_ func(tx *mcas.Tx) (v int, ok bool)                     = new(collection.Heap[int]).Pop
	_ func(tx *mcas.Tx, v int)                               = new(collection.Heap[int]).Push
	_ func(tx *mcas.Tx) (v int, err error)                   = new(collection.Heap[int]).Take
	_ func(tx *mcas.Tx) iter.Seq[*collection.Element[int]]   = new(collection.List[int]).All
	_ func(tx *mcas.Tx) *collection.Element[int]             = new(collection.List[int]).Back
	_ func(tx *mcas.Tx) *collection.Element[int]             = new(collection.List[int]).Front
	_ func(tx *mcas.Tx) int                                  = new(collection.List[int]).Len
	_ func(tx *mcas.Tx, e *collection.Element[int]) bool     = new(collection.List[int]).MoveToBack
	_ func(tx *mcas.Tx, e *collection.Element[int]) bool     = new(collection.List[int]).MoveToFront
	_ func(tx *mcas.Tx, v int) *collection.Element[int]      = new(collection.List[int]).PushBack
	_ func(tx *mcas.Tx, v int) *collection.Element[int]      = new(collection.List[int]).PushFront
	_ func(tx *mcas.Tx, e *collection.Element[int]) bool     = new(collection.List[int]).Remove
	_ func(tx *mcas.Tx) iter.Seq2[string, int]               = new(collection.Map[string, int]).All
	_ func(tx *mcas.Tx)                                      = new(collection.Map[string, int]).Clear
	_ func(tx *mcas.Tx, key string) bool                     = new(collection.Map[string, int]).Delete
	_ func(tx *mcas.Tx, key string) (value int, ok bool)     = new(collection.Map[string, int]).Get
	_ func(tx *mcas.Tx) int                                  = new(collection.Map[string, int]).Len
	_ func(tx *mcas.Tx, key string, value int)               = new(collection.Map[string, int]).Set
	_ func(tx *mcas.Tx) iter.Seq[int]                        = new(collection.Queue[int]).All
	_ func(tx *mcas.Tx)                                      = new(collection.Queue[int]).Clear
	_ func(tx *mcas.Tx) int                                  = new(collection.Queue[int]).Len
	_ func(tx *mcas.Tx) (v int, ok bool)                     = new(collection.Queue[int]).Peek
	_ func(tx *mcas.Tx) (v int, ok bool)                     = new(collection.Queue[int]).Pop
	_ func(tx *mcas.Tx, v int)                               = new(collection.Queue[int]).Push
	_ func(tx *mcas.Tx) (v int, err error)                   = new(collection.Queue[int]).Take
)

// The other names.
var (
	_ [lmcas.MaxRecords]struct{} = [1 << 20]struct{}{}
	_ *lmcas.Int64               = new(lmcas.Word[int64])
	_ *lmcas.Uint64              = new(lmcas.Word[uint64])
	_ error                      = mcas.ErrRetry

	_ = lmcas.Stats{Restartable: true, Helps: uint64(0), Restarts: uint64(0)}
	_ = mcas.Stats{Commits: uint64(0), Conflicts: uint64(0), Sleeps: uint64(0)}
	_ = shared.Config{Holders: int(0), Retired: int(0)}
	_ = hp.Stats{Hazards: int(0), Threshold: int(0), Pending: int(0), Retired: uint64(0), Reclaimed: uint64(0), Scans: uint64(0), Panics: uint64(0)}
)

func loadOf[T lmcas.Integer](w *lmcas.Word[T]) T { return w.Load() }

var _ = []any{
	loadOf[int], loadOf[int8], loadOf[int16], loadOf[int32], loadOf[int64], loadOf[time.Duration],
	loadOf[uint], loadOf[uint8], loadOf[uint16], loadOf[uint32], loadOf[uint64], loadOf[uintptr],
}
