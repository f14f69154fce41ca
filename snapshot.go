package lmcas

import (
	"slices"
	"unsafe" // views values as the fast path does

	"github.com/lmcas/lmcas/internal/machine"
)

// Snapshot appends to dst the values that the words held at one instant, and
// returns the extended slice. A word may be named twice.
//
// It is lock-free, and in practice finishes among busy writers, with no bound
// on one call: it marks the words as a write would, and writers that meet those
// marks wait for a time in proportion to the number of words. It allocates
// nothing for up to 128 words if dst has room.
//
// It panics on a nil word, or more than [MaxRecords] words.
func Snapshot[T Integer](dst []T, words ...*Word[T]) []T {
	switch n := len(words); {
	case isPair(words) && machine.HasPairLoad:
		if a, b := loadNeighbours(words[0].location(), words[1].location()); !mayCarryGlobalMark(a) && !mayCarryGlobalMark(b) {
			return append(dst, T(a), T(b))
		}
	case n < 2 || n > roomRecords || hasNil(words):
	case unsafe.Sizeof(T(0)) == 8:
		if cap(dst)-len(dst) < n {
			dst = slices.Grow(dst, n)
		}
		if all := dst[:len(dst)+n]; held(erased(words), (*uint64)(unsafe.Pointer(&all[len(dst)])), n, loadFirst) {
			return all
		}
	default:
		if values := make([]uint64, roomRecords); held(erased(words), &values[0], n, loadFirst) {
			for _, v := range values[:n] {
				dst = append(dst, T(v))
			}
			return dst
		}
	}
	return snapshot(dst, words, (*Word[T]).location, func(v value) T { return T(v.bits) })
}

// SnapshotPointers is [Snapshot] for pointers.
func SnapshotPointers[T any](dst []*T, pointers ...*Pointer[T]) []*T {
	if n := len(pointers); n > 1 && n <= roomRecords && !hasNil(pointers) && unsafe.Sizeof(dst[0]) == 8 {
		machine.Prefetch(pointers)
		dst = slices.Grow(dst, n)
		values := dst[len(dst) : len(dst)+n]
		for i, p := range pointers {
			values[i] = p.Load()
		}
		if held(erased(pointers), (*uint64)(unsafe.Pointer(&values[0])), n, pointerWords) {
			return dst[:len(dst)+n]
		}
	}
	return snapshot(dst, pointers, (*Pointer[T]).location, restore[T])
}

// hasNil lets the general path panic before anything is written to dst.
func hasNil[W any](words []*W) bool {
	for _, word := range words {
		if word == nil {
			return true
		}
	}
	return false
}

// held reports whether the values, loaded one by one, are known to have held at one
// instant. It is an operation that changes nothing, and the last word needs no mark:
// once the others are marked, the load that checks it is that instant.
func held(words *unsafe.Pointer, values *uint64, n int, flags uintptr) bool {
	return swapAll(words, values, values, n, flags|checkLast) == swapped
}
