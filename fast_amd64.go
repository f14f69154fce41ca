//go:build !purego && !race && !lmcas_sched

package lmcas

import (
	"unsafe"

	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/machine"
	"github.com/lmcas/lmcas/internal/proc"
)

// Each is described with its twin, in fast_go.go.

//go:noescape
func swapRecords(own *group, records []Record) outcome

//go:noescape
func swapWords(own *group, words *unsafe.Pointer, old, new *uint64, n int, flags uintptr) outcome

//go:noescape
func loadWords(words *unsafe.Pointer, a, b *uint64, n int) (ok bool)

// commitPrepared is the assembly's commit, for a group that it has filled under this same pin.
//
//go:noescape
func commitPrepared(own *group) outcome

// section is not to be called: the assembly jumps to it.
func section()

// descriptor describes section to the kernel. The assembly gives its value.
var descriptor [4]uint64

var descriptorAddress = uintptr(unsafe.Pointer(&descriptor))

var (
	hasPrefetch    = machine.HasPrefetch
	knownCollector = proc.KnownCollector
)

// These give the assembly its offsets and constants.
type (
	asmValues proc.Values
	asmThread kernel.Thread
)

const signature = kernel.Signature

var (
	_ asmValues
	_ asmThread
	_ = section
	_ = signature
	_ = hasPrefetch
)
