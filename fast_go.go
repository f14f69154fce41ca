package lmcas

import (
	"unsafe"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/machine"
)

// This file is the fast path in Go. On amd64, fast_amd64.s and load_amd64.s stand in for the
// functions whose names end in Go, and a test compares them.

// swapRecordsGo is the fast path of CompareAndSwap.
//
//go:norace
func swapRecordsGo(g *group, records []Record) outcome {
	g.records = g.records[:len(records)]
	marks, found := fill(g.records, records)
	g.marks = marks
	return g.start(marks, found)
}

// swapWordsGo is the fast path for n words of one kind. Each
// argument is an array of n; old and new hold values as records do.
//
//go:norace
func swapWordsGo(g *group, words *unsafe.Pointer, old, new *uint64, n int, flags uintptr) outcome {
	var found findings
	g.records = g.records[:n]
	olds, news := unsafe.Slice(old, n), unsafe.Slice(new, n)
	for i, word := range unsafe.Slice(words, n) {
		if word == nil {
			return declined
		}
		r, at := &g.records[i], location{unsafe.Add(word, flags/pointerWords%2)}
		if flags&loadFirst != 0 {
			olds[i] = at.integer().Load()
		}
		r.address, r.old, r.new = at.hidden(), olds[i], news[i]
		if i > 0 && r.order() <= g.records[i-1].order() {
			found |= unsorted
		}
		if mayCarryGlobalMark(r.old) || mayCarryGlobalMark(r.new) {
			found |= mayEscape
		}
	}
	g.marks = n - int(flags/checkLast%2)
	return g.start(n, found)
}

// start commits a filled group, of which so many records must be sorted.
//
//go:norace
func (g *group) start(sorted int, found findings) outcome {
	switch {
	case found&(nilWord|mayEscape) != 0, found&unsorted != 0 && (sorted > fewRecords || !sortFew(g.records[:sorted])):
		return declined
	case found&differs != 0:
		return differed
	}
	return g.commitFilled()
}

// fewRecords is the most that are sorted by insertion.
const fewRecords = 16

// sortFew sorts by insertion, and reports whether the words are distinct.
//
//go:norace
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

// loadWordsGo puts the value of each of n integer words in both arrays, unless one of
// them is nil, or may hold a mark or an escape code.
func loadWordsGo(words *unsafe.Pointer, a, b *uint64, n int) (ok bool) {
	all, as, bs := unsafe.Slice((**atom.Uint64)(unsafe.Pointer(words)), n), unsafe.Slice(a, n), unsafe.Slice(b, n)
	machine.Prefetch(all)
	for i, word := range all {
		if word == nil {
			return false
		}
		v := word.Load()
		as[i], bs[i] = v, v
		if mayCarryGlobalMark(v) {
			return false
		}
	}
	return true
}
