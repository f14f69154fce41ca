//go:build !purego

package machine

import (
	"fmt"
	"os"
	"testing"
)

// .ci/run says what each emulated processor, or each GODEBUG, must have led to.
func TestChoosesTheExpectedInstructions(t *testing.T) {
	want, set := os.LookupEnv("LMCAS_WANT_FEATURES")
	if !set {
		t.Skip("LMCAS_WANT_FEATURES is not set")
	}
	if got := fmt.Sprintf("pair=%v load=%v prefetch=%v", HasPair, HasPairLoad, HasPrefetch); got != want {
		t.Errorf("%s, want %s", got, want)
	}
}
