package lmcas

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lmcas/lmcas/internal/escape"
	"github.com/lmcas/lmcas/internal/hook"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/scratch"
)

// This file is the general path of a swap: it checks and arranges the records, and gives them to an owner.

// arrangements is where small operations are arranged before they have a group.
var arrangements scratch.Pool[[roomRecords]record]

// execute is the general path, which can do any operation.
func execute(records []Record) (result outcome) {
	checkCount(counted(records))
	for i := range min(len(records), 1) {
		// Helpers will reach all of these, so none may be on a stack, which moves.
		old, new := records[i].unpack()
		proc.Escape(records[i].word.first())
		proc.Escape(old.pointer)
		proc.Escape(new.pointer)
	}
	if len(records) <= 1 {
		return outcomeOf(len(records) == 0 || records[0].apply())
	}
	var arranged []record
	spill := spillFor(len(records))
	if spill != nil {
		arranged = spill.records[:len(records)]
	} else {
		item := arrangements.Get()
		defer item.Put()
		arranged = item.Value[:len(records)]
	}
	marks, possible := arrange(arranged, records)
	if !possible {
		spill.release()
		return differed
	}
	arranged[0].word().readWith(patienceFor(marks)) // waits for a rival now, while that holds up no group
	o := begin(len(records), spill)
	o.group.adopt(arranged, marks)
	result = o.finish(o.group.commit())
	o.end()
	return result
}

// apply is an operation of one record, which needs no group.
func (r *Record) apply() bool {
	old, new := r.unpack()
	switch {
	case r.word == location{}:
		panic("lmcas: nil word or zero Record")
	case r.compareOnly.IsSet(): // the race detector would take a swap for a write
		return r.word.read().decoded() == old
	case r.word.isPointer():
		return r.word.exchange(old, new) == old
	}
	return exchangeSlow(r.word.integer(), old.bits, new.bits) == old.bits
}

// counted returns how many of the records count against MaxRecords: see package hook.
func counted(records []Record) int {
	n := len(records)
	if n > MaxRecords {
		if _, new := records[n-1].unpack(); new.pointer == unchanged || new.pointer == hook.Uncounted[byte]() {
			n--
		}
	}
	return n
}

func checkCount(n int) {
	if n > MaxRecords {
		panic("lmcas: more than MaxRecords (1048576) words in one operation")
	}
}

// arrange is fill for any operation: it also sorts, encodes, and panics on misuse.
// If possible is false, some word has been seen to differ.
func arrange(to []record, records []Record) (marks int, possible bool) {
	marks, found := fill(to, records)
	if found&nilWord != 0 {
		panic("lmcas: nil word or zero Record")
	}
	to = to[:marks]
	if found&unsorted != 0 {
		slices.SortFunc(to, func(a, b record) int { return cmp.Compare(a.order(), b.order()) })
		for i := 1; i < marks; i++ {
			if to[i].address == to[i-1].address {
				panicTwice(records, to[i].word())
			}
		}
	}
	return marks, found&differs == 0 && (found&mayEscape == 0 || encode(to))
}

func panicTwice(records []Record, word location) {
	names := func(r Record) bool { return r.word == word }
	first := slices.IndexFunc(records, names)
	second := first + 1 + slices.IndexFunc(records[first+1:], names)
	panic(fmt.Sprintf("lmcas: the same word is named twice in one operation, by records %d and %d", first, second))
}

// encode replaces values with their escape codes, unless some word differs.
func encode(records []record) (possible bool) {
	for i := range records {
		if r := &records[i]; !r.word().isPointer() {
			if r.old, possible = escape.Lookup(r.old); !possible || r.word().read().bits != r.old {
				return false
			}
		} else if r.word().read() != r.value(r.old) {
			return false
		}
	}
	for i := range records { // only now, so that an operation that cannot succeed fills no places
		if r := &records[i]; !r.word().isPointer() {
			r.new = escape.Intern(r.new)
		}
	}
	return true
}
