package lmcas

import (
	"unsafe" // views one pooled buffer as any word type

	"github.com/lmcas/lmcas/internal/scratch"
)

// A workspace is memory for one call. One that a panic strands is just collected.
type workspace struct {
	records [roomRecords]Record // zero while in the pool
	values  [roomRecords]uint64
	wins    uint64 // this thread's Updates since it last lost a race
}

var workspaces scratch.Pool[workspace]

// recordsFor returns n zero records.
func (w *workspace) recordsFor(n int) []Record {
	if n > roomRecords {
		return make([]Record, n)
	}
	return w.records[:n]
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
	if n > 0 && n <= roomRecords {
		clear(w.records[:n])
	}
	workspaces.Put(w)
}
