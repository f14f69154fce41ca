package lmcas

import (
	"cmp"
	"slices"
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
func Snapshot[T ~int64 | ~uint64](dst []T, words ...*Word[T]) []T {
	return snapshot(dst, words, (*Word[T]).location, func(v value) T { return T(v.bits) })
}

// SnapshotPointers is [Snapshot] for pointers.
func SnapshotPointers[T any](dst []*T, pointers ...*Pointer[T]) []*T {
	return snapshot(dst, pointers, (*Pointer[T]).location, restore[T])
}

func snapshot[W, V any](dst []V, words []*W, locate func(*W) location, convert func(value) V) []V {
	if len(words) > 1 {
		prefetch(words)
	}
	checkCount(len(words))
	w := workspaces.Get()
	var few [stackRecords]Record
	records := w.recordsFor(len(words), &few)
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
	w.release(len(words))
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
	s := spillFor(len(records))
	t, g := enterGroup(len(records), s, true)
	held = t.capture(g, records)
	t.leaveGroup(g, s, records)
	acquireWords(records)
	return held
}
