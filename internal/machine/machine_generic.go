//go:build (!amd64 && !arm64) || purego

package machine

import (
	"sync/atomic"
	"unsafe"
)

// HasPair is false: two words always go through a group, which is lock-free
// where a lock standing in for the instruction would not be.
const HasPair = false

func prefetch(unsafe.Pointer, int) {}

// idle is only ever loaded, which the compiler may not leave out.
var idle atomic.Uint32

// Pause spends about as long as n of the processor's spin hints.
func Pause(n uint32) {
	for range 32 * n {
		idle.Load()
	}
}
