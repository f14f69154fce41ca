//go:build !purego

package proc

import "unsafe"

// This file lets assembly write pointers while the collector marks. That holds only for a
// KnownCollector, whose write barrier does nothing but shade two values: the one that
// leaves a word, and the one that enters. Any time before the marking ends will do for that.

// The runtime keeps this linkable from outside (go.dev/issue/67401).
//
//go:linkname writeBarrier runtime.writeBarrier
var writeBarrier struct{ enabled bool }

// Marking reports whether the write barrier is on. That changes only when the world stops,
// which waits for a pinned caller.
func Marking() bool { return writeBarrier.enabled }

// MayPoint is false for a hidden pointer that is nil, or is a number outside the address space.
func MayPoint(bits uint64) bool { return bits-1 < 1<<62-1 }

// Shade does for the collector what a write of new over old would, by making that write in a
// slot on the heap that it does not scan. The caller stays pinned until it has made the real one.
func Shade(slot *uint64, old, new uint64) {
	*slot = old
	// By another name, or the compiler would drop the store above as dead.
	*(*unsafe.Pointer)(Reveal(Hide(slot))) = Reveal(new)
}
