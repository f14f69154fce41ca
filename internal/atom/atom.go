//go:build !lmcas_sched

// Package atom is the library's sync/atomic. In ordinary builds its types are
// aliases; under the tag lmcas_sched each access is a scheduling point.
//
// The compiler inlines an alias's methods only in a package that imports
// sync/atomic itself, so users of this one do, if only as _.
package atom

import "sync/atomic"

type (
	Bool           = atomic.Bool
	Int64          = atomic.Int64
	Uint64         = atomic.Uint64
	Pointer[T any] = atomic.Pointer[T]
)

// Std returns p for an API that takes the standard type.
func Std[T any](p *Pointer[T]) *atomic.Pointer[T] { return p }
