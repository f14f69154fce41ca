package txlog

import (
	"unsafe"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/proc"
)

// This file is for the iterators of collections, which must tell what a loop's body has
// changed from what was there when the loop started.

// A Mark is a point in a run.
type Mark struct{ entries int }

// Mark returns the present point.
func (l *Log) Mark() Mark { return Mark{len(l.entries)} }

// BeganWithSet reports whether the run's first use of c came after m, and was a Set.
func (l *Log) BeganWithSet(c *cell.Cell, m Mark) bool {
	e := l.lookUp(proc.Hide(c))
	return e != nil && e.Reads == 0 && l.position(e) >= m.entries
}

// HasSet reports whether the run has given c a value, and has not undone that.
func (l *Log) HasSet(c *cell.Cell) bool {
	if !l.wrote {
		return false
	}
	e := l.lookUp(proc.Hide(c))
	return e != nil && e.Draft != nil
}

// GetReplaced returns the value that the run read from v before it Set it.
func GetReplaced[T any](h *Handle, v *cell.Var[T]) (value T) {
	l := h.Log()
	unwritten := *l.lookUp(proc.Hide(&v.Cell))
	unwritten.Draft = nil
	l.getAgain(&unwritten, cell.Untyped(v), unsafe.Pointer(&value))
	return value
}
