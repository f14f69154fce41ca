// Package probe lets the whole-library tests see the engine's private state.
// Package lmcas sets these variables when it starts.
package probe

var (
	// Colliding returns the nth of the 2^24 values that carry the global mark.
	Colliding func(n uint32) uint64

	// Groups counts the groups that exist, and those of them that are retired.
	// No operation may be running.
	Groups func() (total, retired int)
)
