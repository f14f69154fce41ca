//go:build !amd64 || purego

package machine

import "unsafe"

// FetchLines does nothing in this build.
func FetchLines(unsafe.Pointer, uintptr) {}
