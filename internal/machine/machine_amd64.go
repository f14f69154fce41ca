//go:build !purego

package machine

import (
	"math"
	"slices"
	"strings"
	"unsafe"

	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
)

var (
	// HasPair is false only on the first few amd64 processors.
	HasPair = cpu.X86.HasCX16

	// HasPairLoad: Intel and AMD guarantee that an aligned 16-byte load is atomic on
	// their processors with AVX. Other vendors have not, and emulators that give
	// those names split the load.
	HasPairLoad = cpu.X86.HasAVX && (cpuid.CPU.IsVendor(cpuid.Intel) || cpuid.CPU.IsVendor(cpuid.AMD)) && !emulated()

	// HasPrefetch is the manuals' own bit for PREFETCHW, which neither library reports.
	HasPrefetch = extendedFeatures()&(1<<8) != 0
)

// HasLSE is arm64's.
const HasLSE = false

// emulated errs only toward true, which costs only speed.
func emulated() bool {
	names := cpuid.CPU.HypervisorVendorString + cpuid.CPU.BrandName
	if slices.ContainsFunc([]string{"TCG", "QEMU", "FEX", "Box64", "VirtualApple", "Virtual CPU"}, func(name string) bool {
		return strings.Contains(names, name)
	}) {
		return true
	}
	// One that hides its name still divides, where hardware looks up 12 bits in a table.
	return math.Float32bits(reciprocal(3))&0x3FF != 0
}

// Each routine is described in the assembly.

func reciprocal(x float32) float32

func extendedFeatures() uint32

//go:noescape
func LoadPair(first *atom.Uint64) (v1, v2 uint64)

//go:noescape
func prefetch(words unsafe.Pointer, n int)

func Pause(n uint32)
