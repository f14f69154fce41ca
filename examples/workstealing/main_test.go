package main

import (
	"strings"
	"testing"
)

func TestRunFindsTheKnownCount(t *testing.T) {
	for _, workers := range []int{1, 5} {
		var out strings.Builder
		if err := run(&out, 11, workers); err != nil || !strings.Contains(out.String(), " 2680 solutions") {
			t.Errorf("error %v, report %q", err, out.String())
		}
	}
}
