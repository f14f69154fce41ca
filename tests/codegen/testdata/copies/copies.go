// Package copies copies each type that must not be; go vet must report every line.
package copies

import (
	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/container/queue"
	"github.com/lmcas/lmcas/container/skiplist"
	"github.com/lmcas/lmcas/container/stack"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/hp/shared"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

func _(lmcas.Int64)                     {}
func _(lmcas.Pointer[int])              {}
func _(lmcas.Uint64Pair)                {}
func _(lmcas.Tagged[int])               {}
func _(hp.Domain)                       {}
func _(hp.Holder[int])                  {}
func _(hp.Cell[int])                    {}
func _(deque.Deque[int])                {}
func _(deque.Bounded[int])              {}
func _(stack.Stack[int])                {}
func _(queue.Queue[int])                {}
func _(wrrm.Map[int, int])              {}
func _(mcas.Var[int])                   {}
func _(mcas.Tx)                         {}
func _(lmcas.Bool)                      {}
func _(lmcas.Float64)                   {}
func _(hashmap.Map[int, int])           {}
func _(skiplist.Map[int, int])          {}
func _(ordered.Map[int, int])           {}
func _(collection.OrderedMap[int, int]) {}
func _(shared.Domain)                   {}
func _(shared.Holder)                   {}
func _(collection.Map[int, int])        {}
func _(collection.Queue[int])           {}
func _(collection.Bounded[int])         {}
func _(collection.List[int])            {}
func _(collection.Element[int])         {}
func _(collection.Heap[int])            {}
func _(collection.Counter)              {}
