// A user's program that does not import sync/atomic itself.
package main

import (
	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/queue"
	"github.com/lmcas/lmcas/container/skiplist"
	"github.com/lmcas/lmcas/container/stack"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/mcas"
)

func main() {
	q, b, m := queue.New[int](), deque.NewBounded[int](1), wrrm.New[int, int]()
	q.Push(1)
	v, _ := q.Pop()
	b.PushBack(v)
	m.Store(v, v)
	queue.New[[70_000]byte]().Push([70_000]byte{})
	new(hashmap.Map[int, int]).LoadOrStore(v, v)
	new(skiplist.Map[int, int]).Store(v, v)
	stack.New[int]().Pop()
	if err := mcas.Atomically(func(tx *mcas.Tx) error { mcas.NewVar(v).Get(tx); return nil }); err != nil {
		panic(err)
	}
}
