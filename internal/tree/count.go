package tree

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/table"
	"github.com/lmcas/lmcas/internal/txlog"
)

// addStripes stripes the count, unless it is already. That waits until a call has lost on
// it, so that most trees stay small.
func addStripes[K, V, E any](t *typed[K, V, E]) {
	cell.Update(&t.root, func(r *root[K]) bool {
		if r.generation == nil || r.stripes != nil {
			return false
		}
		r.stripes = table.NewStripes()
		return true
	})
}

// counter returns the variable to which a writer adds, given any number.
func (r root[K]) counter(choice uint64) *cell.Var[int64] {
	return &r.stripes.Counter(&r.count, choice).Var
}

// addToCount chooses its stripe by the log, of which each processor and each nested call
// has its own. A log that loses on its stripe moves for good, so that rivals come to differ.
func (r root[K]) addToCount(h *txlog.Handle, added int64) {
	l, first := h.Log(), uint64(0)
	if !sched.Active() { // where addresses must decide nothing
		first = hazard.AddressOf(l).Hash() >> 56
	}
	if l.BlamesAny() && l.Blames(&r.counter(first+l.Stripe).Cell) {
		l.Stripe++
	}
	counter := r.counter(first + l.Stripe)
	txlog.Set(h, counter, txlog.Get(h, counter)+added)
}

// sum returns the count of keys, by that way of reading.
func (r root[K]) sum(read func(*cell.Var[int64]) int64) int64 {
	if r.generation == nil {
		return 0
	}
	return r.stripes.Sum(&r.count, read)
}

// Len returns the number of keys; for a direct call, give or take the writes that it overlaps.
func (t *Tree[K, V]) Len(h *txlog.Handle) int {
	if h == nil {
		return int(max(cell.Load(&t.root).sum(cell.Load[int64]), 0))
	}
	return int(txlog.Get(h, &t.root).sum(func(counter *cell.Var[int64]) int64 { return txlog.Get(h, counter) }))
}
