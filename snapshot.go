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
	return snapshot(dst, words, (*Word[T]).location, func(v value) T { return T(decode(v.bits)) })
}

// SnapshotPointers is [Snapshot] for pointers.
func SnapshotPointers[T any](dst []*T, pointers ...*Pointer[T]) []*T {
	return snapshot(dst, pointers, (*Pointer[T]).location, restore[T])
}

func snapshot[W, V any](dst []V, words []*W, locate func(*W) location, convert func(value) V) []V {
	checkCount(len(words))
	w := workspaces.Get()
	records := w.recordsFor(len(words))
	for i, word := range words {
		checkWord(word)
		records[i] = Record{word: locate(word)}
	}
	sortRecords(records)
	records = slices.CompactFunc(records, func(a, b Record) bool { return a.word == b.word })
	captureInto(records)

	dst = slices.Grow(dst, len(words))
	for i, word := range words {
		// Words usually come in address order, and then need no search.
		if l := locate(word); i >= len(records) || records[i].word != l {
			i, _ = slices.BinarySearchFunc(records, l.order(), func(r Record, order uintptr) int {
				return cmp.Compare(r.word.order(), order)
			})
		}
		v, _ := records[i].unpack()
		dst = append(dst, convert(v))
	}
	w.release(len(words))
	return dst
}

// captureInto sets the old of each of the sorted, distinct records to what its
// word held at one instant.
func captureInto(records []Record) {
	for {
		if len(records) > 1 && tryCapture(records) {
			acquireWords(records)
			return
		}
		// Captures alone could undo each other for ever. An ordinary operation gets
		// help instead, and fails only because some write succeeded.
		for i := range records {
			l := records[i].word
			records[i] = l.expect(l.read())
		}
		if len(records) <= 1 || execute(records) {
			return
		}
	}
}

// tryCapture is captureInto for one capturing group, which a helper may undo.
func tryCapture(records []Record) (held bool) {
	t, g := enterGroup(len(records), true)
	held = t.capture(g, records)
	t.leaveGroup(g, records)
	return held
}
