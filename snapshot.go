package lmcas

import (
	"cmp"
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

// loadNeighbours is one load of both words.
func loadNeighbours(a, b location) (_, _ uint64) {
	if a.pairsWith(b) {
		return loadPair(a.integer())
	}
	second, first := loadPair(b.integer())
	return first, second
}

// held reports whether the values, loaded one by one, are known to have held at one
// instant. It is an operation that changes nothing, and the last word needs no mark:
// once the others are marked, the load that checks it is that instant.
func held(words *unsafe.Pointer, values *uint64, n int, flags uintptr) bool {
	return swapAll(words, values, values, n, flags|checkLast) == swapped
}

// snapshot is the general path, for any number of words and any number of writers.
func snapshot[W, V any](dst []V, words []*W, locate func(*W) location, convert func(value) V) []V {
	checkCount(len(words))
	machine.Prefetch(words)
	var buffer recordBuffer
	records := buffer.take(len(words))
	defer buffer.release()
	inOrder := true
	for i, word := range words {
		checkWord(word)
		records[i] = Record{word: locate(word)}
		inOrder = inOrder && (i == 0 || records[i-1].word.order() < records[i].word.order())
	}
	if !inOrder {
		slices.SortFunc(records, func(a, b Record) int { return cmp.Compare(a.word.order(), b.word.order()) })
		records = slices.CompactFunc(records, func(a, b Record) bool { return a.word == b.word })
	}
	captureInto(records)

	dst = slices.Grow(dst, len(words))
	for i, word := range words {
		if !inOrder {
			i, _ = slices.BinarySearchFunc(records, locate(word).order(), func(r Record, order uintptr) int {
				return cmp.Compare(r.word.order(), order)
			})
		}
		v, _ := records[i].unpack()
		dst = append(dst, convert(v))
	}
	return dst
}

// captureInto makes each of the sorted, distinct records expect the value that
// its word held at one instant.
func captureInto(records []Record) {
	for len(records) <= 1 || !tryCapture(records) {
		// Captures alone could undo each other for ever. An ordinary operation gets
		// help instead, and fails only because some write succeeded.
		for i := range records {
			word := records[i].word
			records[i] = word.expect(word.read().decoded())
		}
		if len(records) <= 1 || CompareAndSwap(records...) {
			return
		}
	}
}

// tryCapture is captureInto for one capturing group, which a helper may undo.
func tryCapture(records []Record) (held bool) {
	records[0].word.readWith(patienceFor(len(records))) // waits for a rival now, while that holds up no group
	o := begin(len(records), spillFor(len(records)))
	held = o.capture(records)
	o.end()
	acquireWords(records)
	return held
}
