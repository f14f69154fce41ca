//go:build !purego && !race

package cell

import (
	_ "unsafe" // for go:linkname

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/hook"
	"github.com/lmcas/lmcas/internal/proc"
)

// InPlace reports whether this build keeps values in place.
//
// That needs plain copies to stay in order with the atomic loads and stores around them.
// The processor sees to that on amd64. So does the compiler, which threads every store and
// every atomic through one memory state; tests/codegen checks what it emits.
const InPlace = true

// Package lmcas describes these two. To export them would be to offer them to users, and
// calls through a variable would move the records to the heap.

//go:noescape
//go:linkname beginSwap github.com/lmcas/lmcas.beginSwap
func beginSwap(id proc.ID, records []lmcas.Record) hook.Outcome

//go:noescape
//go:linkname endSwap github.com/lmcas/lmcas.endSwap
func endSwap(id proc.ID, progress hook.Outcome, records []lmcas.Record) bool
