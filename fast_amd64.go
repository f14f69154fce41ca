//go:build !purego && !race && !lmcas_sched

package lmcas

import (
	"unsafe"

	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/machine"
	"github.com/lmcas/lmcas/internal/proc"
)

// Each is described with its twin, in fast.go.

//go:noescape
func swapRecords(own *group, records []Record) outcome

//go:noescape
func swapWords(own *group, words *unsafe.Pointer, old, new *uint64, n int, flags uintptr) outcome

//go:noescape
func loadWords(words *unsafe.Pointer, a, b *uint64, n int) (ok bool)

var hasPrefetch = machine.HasPrefetch

// These give the assembly its offsets and constants.
type (
	asmValues proc.Values
	asmThread kernel.Thread
)

const signature = kernel.Signature

var (
	_ asmValues
	_ asmThread
	_ = signature
	_ = hasPrefetch
)
