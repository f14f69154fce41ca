package lmcas

import (
	"cmp"
	"slices"
)

// arrange fills to with the records, sorted, checked and encoded. It returns
// false if some old value is one that no word holds. Its panics are why the
// goroutine must not be pinned yet.
func arrange(to []record, records []Record) (possible bool) {
	found := fill(&to[0], records)
	if found&nilWord != 0 {
		panic("lmcas: nil word or zero Record")
	}
	if found&unsorted != 0 {
		slices.SortFunc(to, func(a, b record) int { return cmp.Compare(a.order(), b.order()) })
		if !sortFew(to) { // which now only compares neighbours
			panic("lmcas: the same word is named twice in one operation")
		}
	}
	if found&mayEscape == 0 {
		return true
	}
	for i := range to {
		if r := &to[i]; !r.word().isPointer() {
			if r.old, possible = encodeOld(r.old); !possible {
				return false
			}
		}
	}
	for i := range to { // only now, so that an impossible operation fills no places
		if r := &to[i]; !r.word().isPointer() {
			r.new = encodeNew(r.new)
		}
	}
	return true
}

// sortFew sorts by insertion, and reports whether the words are distinct.
func sortFew(records []record) (distinct bool) {
	for i := 1; i < len(records); i++ {
		r, j := records[i], i
		for ; j > 0 && records[j-1].order() >= r.order(); j-- {
			if records[j-1].address == r.address {
				return false
			}
			records[j] = records[j-1]
		}
		records[j] = r
	}
	return true
}

func checkCount(n int) {
	if n > MaxRecords {
		panic("lmcas: more than MaxRecords (1048576) words in one operation")
	}
}
