package lmcas

import (
	_ "unsafe" // for go:linkname

	"github.com/lmcas/lmcas/internal/proc"
)

// These are CompareAndSwap in two halves, for package mcas, which links to them. It stays
// pinned from before a swap until its values are in place, so that no goroutine is parked
// in between. It keeps the words and their values alive itself, and never runs under -race.

// beginSwap is for a caller that holds id, and still does afterwards. Unless it returns
// differed or swapped, endSwap must follow.
//
//lint:ignore U1000 package cell links to it
//go:linkname beginSwap
func beginSwap(id proc.ID, records []Record) outcome {
	g := ownGroup(id, len(records))
	if g == nil {
		return declined
	}
	return prepared(id, swapRecords(g, records))
}

// endSwap leaves id, and finishes the swap.
//
//lint:ignore U1000 package cell links to it
//go:linkname endSwap
func endSwap(id proc.ID, progress outcome, records []Record) bool {
	progress = resume(id, progress)
	if progress == declined {
		progress = execute(records)
	}
	return progress == swapped
}
