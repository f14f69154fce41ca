//go:build !linux

package shared

import (
	"errors"
	"path/filepath"
	"testing"
)

func TestOpenIsUnsupported(t *testing.T) {
	if _, err := Open(filepath.Join(t.TempDir(), "domain"), Config{}); !errors.Is(err, errors.ErrUnsupported) {
		t.Error(err)
	}
}
