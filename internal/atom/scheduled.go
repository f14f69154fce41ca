//go:build lmcas_sched

package atom

import (
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/sched"
)

// Each type has the size and layout of the one that it wraps.
type (
	Bool           struct{ v atomic.Bool }
	Int64          struct{ v atomic.Int64 }
	Uint64         struct{ v atomic.Uint64 }
	Pointer[T any] struct{ v atomic.Pointer[T] }
)

// Std returns p for an API that takes the standard type.
func Std[T any](p *Pointer[T]) *atomic.Pointer[T] { return &p.v }

func at[T any](op sched.Op, v *T) *T {
	sched.Point(op, v)
	return v
}

func (x *Bool) Load() bool   { return at(sched.Load, &x.v).Load() }
func (x *Bool) Store(v bool) { at(sched.Store, &x.v).Store(v) }
func (x *Bool) CompareAndSwap(old, new bool) bool {
	return at(sched.Modify, &x.v).CompareAndSwap(old, new)
}

func (x *Int64) Load() int64           { return at(sched.Load, &x.v).Load() }
func (x *Int64) Add(delta int64) int64 { return at(sched.Modify, &x.v).Add(delta) }
func (x *Int64) CompareAndSwap(old, new int64) bool {
	return at(sched.Modify, &x.v).CompareAndSwap(old, new)
}

func (x *Uint64) Load() uint64            { return at(sched.Load, &x.v).Load() }
func (x *Uint64) Store(v uint64)          { at(sched.Store, &x.v).Store(v) }
func (x *Uint64) Add(delta uint64) uint64 { return at(sched.Modify, &x.v).Add(delta) }
func (x *Uint64) CompareAndSwap(old, new uint64) bool {
	return at(sched.Modify, &x.v).CompareAndSwap(old, new)
}

func (x *Pointer[T]) Load() *T     { return at(sched.Load, &x.v).Load() }
func (x *Pointer[T]) Store(p *T)   { at(sched.Store, &x.v).Store(p) }
func (x *Pointer[T]) Swap(p *T) *T { return at(sched.Modify, &x.v).Swap(p) }
func (x *Pointer[T]) CompareAndSwap(old, new *T) bool {
	return at(sched.Modify, &x.v).CompareAndSwap(old, new)
}
