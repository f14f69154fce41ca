package proc

import (
	"runtime"
	"slices"
	"strings"
)

// KnownCollector reports whether assembly may write a pointer while it is pinned, and the
// write barrier is off or Shade has been called. Nothing promises that: a collector with generations, for one,
// would have to hear of every write. No check at start-up could show it either.
var KnownCollector = isTested(runtime.Version())

// testedReleases are those on which the tests of the root package and of tests/kernel have
// passed, with the release in this list.
var testedReleases = []string{"go1.26", "go1.27"}

// isTested is false for release candidates and development versions too.
func isTested(version string) bool {
	return slices.ContainsFunc(testedReleases, func(release string) bool { return strings.HasPrefix(version, release+".") })
}
