//go:build !amd64 || purego || race

package cell

import (
	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/hook"
	"github.com/lmcas/lmcas/internal/proc"
)

// InPlace reports whether this build keeps values in place. This one has only boxes:
// other processors would need fences around each copy, and the race detector would report it.
const InPlace = false

// Only commits in place call these.
var (
	beginSwap func(proc.ID, []lmcas.Record) hook.Outcome
	endSwap   func(proc.ID, hook.Outcome, []lmcas.Record) bool
)
