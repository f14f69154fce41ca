//go:build !purego

package machine

import "unsafe"

// FetchLines asks for the cache lines of so many bytes at p, for reading, and does not wait for them.
//
//go:noescape
func FetchLines(p unsafe.Pointer, size uintptr)
