//go:build !linux || android

package kernel

import "errors"

var errNoMemory, errInvalid = errors.New("out of memory"), errors.New("invalid argument")

// membarrier is missing here. Older Android has it, but kills a program that calls it.
func membarrier(_, _, _ uintptr) error { return errors.ErrUnsupported }
