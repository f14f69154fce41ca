package lmcas

import (
	"unsafe" // views one pooled buffer as any word type

	"github.com/lmcas/lmcas/internal/atom"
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
	if n > stackRecords && n <= roomRecords {
		clear(w.records[:n])
	}
	workspaces.Put(w)
}

// A spill is a group's memory for an operation that does not fit its room.
type spill struct {
	records []record

	// These are zero while in the pool: only a helped group sets them.
	tags []atom.Uint64
	keep []Record
}

var spills scratch.LargePool[spill]

// spillFor returns nil unless n words need a spill. The caller is not pinned, or
// its allocation could neither start nor assist a collection.
func spillFor(n int) *spill {
	if n <= roomRecords {
		return nil
	}
	s := spills.Get()
	if len(s.records) < n {
		*s = spill{make([]record, n), make([]atom.Uint64, n), make([]Record, n)}
	}
	return s
}

// release gives back s, which may be nil, and which no helper has seen.
func (s *spill) release() {
	if s != nil {
		spills.Put(s)
	}
}
