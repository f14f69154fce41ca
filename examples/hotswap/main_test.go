//go:build unix

package main

import (
	"strings"
	"testing"
	"time"
)

func TestRunUnmapsEverythingAndNothingEarly(t *testing.T) {
	var out strings.Builder
	if err := run(&out, 3, 300*time.Millisecond); err != nil || !strings.Contains(out.String(), "mappings alive") {
		t.Errorf("error %v, report %q", err, out.String())
	}
}
