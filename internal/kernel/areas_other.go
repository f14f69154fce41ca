//go:build !linux || android || !amd64 || purego

package kernel

import "errors"

func findAreas() error { return errors.ErrUnsupported }

func thread(*uintptr) (Thread, error) { return Thread{}, errors.ErrUnsupported }

func (Thread) rearm() error { return errors.ErrUnsupported }
