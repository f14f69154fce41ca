//go:build !purego

package lmcas

import (
	"os"
	"strconv"
	"testing"
)

// .ci/run says which instructions each emulated processor must have chosen, or
// one of the two paths might go untested.
func TestChoosesTheExpectedInstructions(t *testing.T) {
	want, set := os.LookupEnv("LMCAS_WANT_LSE")
	if !set {
		t.Skip("LMCAS_WANT_LSE is not set")
	}
	if got := strconv.FormatBool(hasLSE); got != want {
		t.Errorf("hasLSE is %s", got)
	}
}
