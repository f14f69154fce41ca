//go:build !linux || android

package kernel

import "errors"

// membarrier is missing here. Older Android has it, but kills a program that calls it.
func membarrier(_, _, _ uintptr) error { return errors.ErrUnsupported }
