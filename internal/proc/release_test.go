package proc

import "testing"

func TestOnlyTestedReleasesAreKnown(t *testing.T) {
	for version, want := range map[string]bool{
		"go1.26.0": true, "go1.27.3": true, "go1.26.8-X:nogreenteagc": true,
		"go1.99.0": false, "go1.260.1": false, "go1.27rc1": false, "go1.27-devel_0123abc": false, "": false,
	} {
		if got := isTested(version); got != want {
			t.Errorf("%q: %v", version, got)
		}
	}
}
