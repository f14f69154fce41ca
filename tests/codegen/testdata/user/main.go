// A user's program, whose instructions codegen_test.go reads.
package main

import (
	"sync/atomic"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/hp"
)

//go:noinline
func loadUint64(w *lmcas.Uint64) uint64 { return w.Load() }

//go:noinline
func loadInt64(w *lmcas.Int64) int64 { return w.Load() }

//go:noinline
func loadPointer(p *lmcas.Pointer[int]) *int { return p.Load() }

//go:noinline
func readProtected(h *hp.Holder[int], src *atomic.Pointer[int]) int {
	v := *h.Protect(src)
	h.Reset(nil)
	return v
}

func main() {
	var a, b lmcas.Uint64
	var pair lmcas.Uint64Pair
	lmcas.CompareAndSwap(a.Change(loadUint64(&a), 1), b.Expect(uint64(loadInt64(new(lmcas.Int64)))))
	lmcas.Update([]*lmcas.Uint64{&a, &b}, func([]uint64) bool { return a.CompareAndExchange(0, 1) == 0 })
	pair.Store(pair.Load())
	var src atomic.Pointer[int]
	src.Store(loadPointer(new(lmcas.Pointer[int])))
	h := hp.Acquire[int](hp.Default())
	readProtected(&h, &src)
}
