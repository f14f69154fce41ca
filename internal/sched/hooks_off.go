//go:build !lmcas_sched

package sched

import "unsafe"

// The ordinary build. Each hook is described in hooks.go or kernel.go.

const Enabled, One = false, 0

func Interrupt(uint32) bool               { return false }
func HasFences() bool                     { return false }
func Buffer[T any](*T, func())            {}
func Fence() bool                         { return false }
func SetTimer(func())                     {}
func Active() bool                        { return false }
func Point[T any](Op, *T)                 {}
func Block(func() bool)                   {}
func Pin() int                            { return 0 }
func Unpin()                              {}
func Rank(address unsafe.Pointer) uintptr { return uintptr(address) }
func BeginUse[T any](*T)                  {}
func EndUse[T any](*T)                    {}
func Recycle[T any](*T)                   {}
func Poison[T any](*T)                    {}
func Unpoison[T any](*T)                  {}
