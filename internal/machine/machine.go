// Package machine knows what this processor offers, and has the instructions that
// are no atomic writes. It uses no feature that GODEBUG's cpu settings turn off.
package machine

import "unsafe" // assembly cannot be generic

// mostPrefetched keeps a large operation from evicting its own first words.
const mostPrefetched = 1024

// Prefetch asks for the words' cache lines, for writing. The misses then overlap,
// where loads and locked instructions would take each twice, one at a time.
//
//go:nocheckptr
func Prefetch[W any](words []*W) {
	prefetch(unsafe.Pointer(unsafe.SliceData(words)), min(len(words), mostPrefetched))
}
