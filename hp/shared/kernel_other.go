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
func beingWritten(string) bool                { return false }

func findLock(*os.File, member, int64) (member, bool, error) { return 0, false, errors.ErrUnsupported }
