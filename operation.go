package lmcas

import (
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// MaxRecords is the largest number of words in one operation.
const MaxRecords = 1 << 20

// CompareAndSwap gives every record's word its new value, at one instant, if
// they all hold their old values. Otherwise it changes nothing and returns
// false, which means that some word really differed. With no records it
// returns true.
//
// Words and pointers of any types mix, in any order, though address order is
// fastest; records is not modified. It is lock-free, and allocates nothing for
// up to 128 records.
//
// It panics, before anything changes, on a word named twice, a nil word, a zero
// Record, or more than [MaxRecords] records.
func CompareAndSwap(records ...Record) (swapped bool) {
	// This is a shortcut through arrange and execute for the usual case: a small
	// operation, already in order, with nothing to escape.
	if len(records) < 2 || len(records) > roomRecords || race.Enabled {
		return arrange(records)
	}
	if len(records) == 2 {
		a, b := &records[0], &records[1]
		if a.word.order() > b.word.order() {
			x, y := *a, *b
			return CompareAndSwap(y, x)
		}
		if hasPair && a.word.pairsWith(b.word) {
			oldA, newA := a.values.integers()
			oldB, newB := b.values.integers()
			if !mayCarryGlobalMark(oldA) && !mayCarryGlobalMark(newA) && !mayCarryGlobalMark(oldB) && !mayCarryGlobalMark(newB) {
				// The instruction also fails on a mark, so only success is final.
				if seenA, seenB := exchangePair(a.word.integer(), oldA, oldB, newA, newB); seenA == oldA && seenB == oldB {
					return true
				}
			}
		}
	}
	t := thread(proc.Pin()) // enter, spelled out to save a call
	if t >= proc.Pinnable || threads[t].group == nil {
		t = t.claim().prepare()
	}
	g := threads[t].group
	g.open(len(records), false)
	found := fill(&g.records[0], records)
	if found == 0 || found == doubtful && !differs(records) {
		if swapped = t.commit(g); !g.unshared() {
			t.retire(g, records)
		}
	}
	if t < proc.Pinnable { // leave, likewise
		proc.Unpin()
	} else {
		proc.ID(t).Unclaim()
	}
	if found&^doubtful != 0 {
		return arrange(records)
	}
	return swapped
}

// execute is CompareAndSwap for records that are sorted, distinct and encoded.
//
//go:norace
func execute(records []Record) (swapped bool) {
	switch {
	case len(records) == 0:
		return true
	case differs(records):
		return false
	case len(records) == 1:
		old, new := records[0].unpack()
		if records[0].compareOnly.IsSet() { // the race detector would take a swap for a write
			return records[0].word.read() == old
		}
		return records[0].word.exchange(old, new) == old
	}
	releaseWords(records)
	t, g := enterGroup(len(records), false)
	fill(&g.records[0], records)
	swapped = t.commit(g)
	t.leaveGroup(g, records)
	acquireWords(records)
	return swapped
}

// differs reports whether some word holds a value other than its record's old.
// The operation then fails at that instant, having written nothing.
func differs(records []Record) bool {
	for i := range records {
		r := &records[i]
		old, _ := r.unpack()
		if v := r.word.load(); v != old {
			if _, marked := v.mark(); !marked {
				return true
			}
		}
	}
	return false
}

// exchange is a single-word compare-and-swap that returns the value seen.
func (l location) exchange(old, new value) (seen value) {
	for !l.compareAndSwap(old, new) {
		if seen = l.read(); seen != old {
			return seen
		}
	}
	return old
}
