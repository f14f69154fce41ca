package lmcas

import (
	"runtime"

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
	// This is a shortcut through execute for the usual case: a small operation
	// that is valid and has nothing to escape.
	if len(records) < 2 || len(records) > roomRecords || race.Enabled {
		return execute(records)
	}
	if len(records) == 2 {
		a, b := &records[0], &records[1]
		if b.word.pairsWith(a.word) {
			a, b = b, a
		}
		if a.word.pairsWith(b.word) && hasPair {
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
	found := fill(&g.room[0], records)
	if found&^doubtful == unsorted && len(records) <= fewRecords && sortFew(g.records) {
		found &^= unsorted
	}
	if found == 0 || found == doubtful && !differs(g.records) {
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
		return execute(records)
	}
	return swapped
}

// fewRecords is the largest operation that is sorted by insertion.
const fewRecords = 16

// execute is CompareAndSwap in full.
func execute(records []Record) (swapped bool) {
	checkCount(len(records))
	if len(records) == 0 {
		return true
	}
	w := workspaces.Get()
	arranged := w.arranged[:min(len(records), roomRecords)]
	if len(records) > roomRecords {
		arranged = make([]record, len(records))
	}
	switch r := &arranged[0]; {
	case !arrange(arranged, records) || differs(arranged):
	case len(records) > 1:
		releaseWords(records)
		t, g := enterGroup(len(records), arranged, false)
		swapped = t.commit(g)
		t.leaveGroup(g, records)
		acquireWords(records)
	case r.compareOnly.IsSet(): // the race detector would take a swap for a write
		swapped = r.word().read() == r.value(r.old)
	default:
		swapped = r.word().exchange(r.value(r.old), r.value(r.new)) == r.value(r.old)
	}
	runtime.KeepAlive(records) // and with them all that arranged points to
	w.release(0)
	return swapped
}

// differs reports whether some word holds a value other than its record's old.
// The operation then fails at that instant, having written nothing.
func differs(records []record) bool {
	for i := range records {
		r := &records[i]
		if v := r.word().load(); v.hidden() != r.old {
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
