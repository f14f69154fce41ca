//go:build !linux || android

package hp

import "errors"

// membarrier is missing here. Older Android has it, but kills a program that calls it.
func membarrier(uintptr) error { return errors.ErrUnsupported }
