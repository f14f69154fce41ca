// Package copies copies each type that must not be; go vet must report every line.
package copies

import (
	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/container/queue"
	"github.com/lmcas/lmcas/container/stack"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/mcas"
)

func _(lmcas.Int64)        {}
func _(lmcas.Pointer[int]) {}
func _(lmcas.Uint64Pair)   {}
func _(lmcas.Tagged[int])  {}
func _(hp.Domain)          {}
func _(hp.Holder[int])     {}
func _(hp.Cell[int])       {}
func _(deque.Deque[int])   {}
func _(deque.Bounded[int]) {}
func _(stack.Stack[int])   {}
func _(queue.Queue[int])   {}
func _(wrrm.Map[int, int]) {}
func _(mcas.Var[int])      {}
func _(mcas.Tx)            {}
