package lmcas

import (
	"cmp"
	"slices"

	"github.com/lmcas/lmcas/internal/machine"
)

// This file is the general path of a snapshot.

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
		if len(records) <= 1 {
			return
		}
		result := execute(records)
		acquireWords(records)
		if result == swapped {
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
