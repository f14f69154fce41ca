//go:build !purego

package machine

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// HasLSE chooses the ARMv8.1 compare-and-swap instructions. The runtime avoids them
// on Android, where some kernels report them though only some of the cores have them.
var HasLSE = cpu.ARM64.HasATOMICS && runtime.GOOS != "android"

// HasPair is true on all of arm64, by one instruction or by an exclusive pair.
const HasPair = true

// Each routine is described in the assembly.

//go:noescape
func prefetch(words unsafe.Pointer, n int)

func Pause(n uint32)
