//go:build !linux

package shared

import (
	"errors"
	"os"
)

const supported = false

func mapFile(*os.File, int64) ([]byte, error) { return nil, errors.ErrUnsupported }
func unmap([]byte) error                      { return errors.ErrUnsupported }
func lock(*os.File, member) error             { return errors.ErrUnsupported }
func locked(*os.File, member) (bool, error)   { return false, errors.ErrUnsupported }
