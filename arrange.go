package lmcas

import (
	"cmp"
	"slices"
)

// smallRecords is the largest operation that is sorted on the stack.
const smallRecords = 8

// arrange executes a sorted, checked and encoded copy of records. All of
// CompareAndSwap's panics start here, where the goroutine is not pinned.
func arrange(records []Record) bool {
	checkCount(len(records))
	if len(records) <= smallRecords {
		var buffer [smallRecords]Record
		sorted := buffer[:len(records)]
		// Placing each by its rank takes no branch that depends on the addresses.
		for i := range records {
			r := records[i]
			rank, order := 0, r.word.order()
			for j := range i {
				rank += count(records[j].word.order() <= order)
			}
			for j := i + 1; j < len(records); j++ {
				rank += count(records[j].word.order() < order)
			}
			sorted[rank] = r
		}
		return encode(sorted) && execute(sorted)
	}
	w := workspaces.Get()
	sorted := w.recordsFor(len(records))
	copy(sorted, records)
	sortRecords(sorted)
	swapped := encode(sorted) && execute(sorted)
	w.release(len(records))
	return swapped
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func sortRecords(records []Record) {
	slices.SortFunc(records, func(a, b Record) int { return cmp.Compare(a.word.order(), b.word.order()) })
}

// encode checks sorted records and escapes their values. It returns false if
// some old value is one that no word holds.
func encode(records []Record) (possible bool) {
	var last uintptr
	escapes := false
	for i := range records {
		r := &records[i]
		switch order := r.word.order(); order {
		case 0:
			panic("lmcas: nil word or zero Record")
		case last:
			panic("lmcas: the same word is named twice in one operation")
		default:
			last = order
		}
		old, new := r.unpack()
		escapes = escapes || mayCarryGlobalMark(old.bits) || mayCarryGlobalMark(new.bits)
	}
	if !escapes {
		return true
	}
	for i := range records {
		if r := &records[i]; !r.word.isPointer() {
			old, new := r.values.integers()
			if old, possible = encodeOld(old); !possible {
				return false
			}
			r.values = integerValues(old, new)
		}
	}
	for i := range records { // only now, so that an impossible operation fills no places
		if r := &records[i]; !r.word.isPointer() {
			old, new := r.values.integers()
			r.values = integerValues(old, encodeNew(new))
		}
	}
	return true
}

func checkCount(n int) {
	if n > MaxRecords {
		panic("lmcas: more than MaxRecords (1048576) words in one operation")
	}
}
