package lmcas

import (
	"unsafe" // views one pooled buffer as any word type

	"github.com/lmcas/lmcas/internal/scratch"
)

// A workspace is memory for one call. One that a panic strands is just collected.
type workspace struct {
	records  [roomRecords]Record // zero while in the pool
	turn     turn
	values   [roomRecords]uint64
	arranged [roomRecords]record
}

var workspaces scratch.Pool[workspace]

// stackRecords is how many Records are cheaper on the stack, where they need
// neither write barriers nor clearing.
const stackRecords = 4

// recordsFor returns n Records.
func (w *workspace) recordsFor(n int, few *[stackRecords]Record) []Record {
	switch {
	case n <= stackRecords:
		return few[:n]
	case n <= roomRecords:
		return w.records[:n]
	}
	return make([]Record, n)
}

// valuesFor returns n values, and no capacity beyond them.
func valuesFor[T ~int64 | ~uint64](w *workspace, n int) []T {
	if n > roomRecords {
		return make([]T, n)
	}
	return (*[roomRecords]T)(unsafe.Pointer(&w.values))[:n:n]
}

// release gives w back, after a recordsFor(n).
func (w *workspace) release(n int) {
	if n > stackRecords {
		clear(w.records[:min(n, len(w.records))])
	}
	workspaces.Put(w)
}
