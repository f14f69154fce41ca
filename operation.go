package lmcas

import (
	"runtime"

	"github.com/lmcas/lmcas/internal/atom"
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
// fastest; records is not modified. It is lock-free, and in steady state
// allocates nothing for up to 128 records.
//
// It panics, before anything changes, on a word named twice, a nil word, a zero
// Record, or more than [MaxRecords] records.
func CompareAndSwap(records ...Record) (swapped bool) {
	// There are three ways through, each a shortcut for the next: this one for two
	// integer words, executeSmall, and execute.
	if len(records) != 2 || race.Enabled {
		return executeSmall(records)
	}
	a, b := &records[0], &records[1]
	if a.word.order() > b.word.order() {
		a, b = b, a
	}
	oldA, newA := a.values.integers()
	oldB, newB := b.values.integers()
	if a.word.isPointer() || b.word.isPointer() || a.word == (location{}) || a.word == b.word ||
		mayCarryGlobalMark(oldA) || mayCarryGlobalMark(newA) || mayCarryGlobalMark(oldB) || mayCarryGlobalMark(newB) {
		return executeSmall(records)
	}
	if a.word.pairsWith(b.word) && hasPair {
		// The instruction also fails on a mark, so only success is final.
		seenA, seenB := exchangePair(a.word.integer(), oldA, oldB, newA, newB)
		return seenA == oldA && seenB == oldB || executeSmall(records)
	}
	if seenA, seenB := a.word.integer().Load(), b.word.integer().Load(); seenA != oldA || seenB != oldB {
		return (mayCarryGlobalMark(seenA) || mayCarryGlobalMark(seenB)) && executeSmall(records)
	}

	t := thread(proc.Pin()) // enter, spelled out to save a call
	if t >= proc.Pinnable || ownGroups[t] == nil {
		proc.Unpin()
		return executeSmall(records)
	}
	g := ownGroups[t]
	g.open(2, false)
	x, y := &g.room[0], &g.room[1]
	x.address = hide(a.word.address)
	x.old, x.new = a.values.integers()
	y.address = hide(b.word.address)
	y.old, y.new = b.values.integers()

	// This is commit, unrolled; its comments give the reasons.
	switch own := g.owner.integer(); {
	case !a.word.integer().CompareAndSwap(x.old, own):
		swapped = t.conclude(g, 0)
	case !b.word.integer().CompareAndSwap(y.old, own):
		swapped = t.conclude(g, 1)
	case g.helped.Load():
		swapped = t.conclude(g, 2)
	default:
		atom.StoreRelease(&g.status, succeeded)
		a.word.integer().CompareAndSwap(own, x.new)
		b.word.integer().CompareAndSwap(own, y.new)
		swapped = true
	}
	if !g.unshared() {
		t.retire(g, records)
	}
	proc.Unpin()
	return swapped
}

// executeSmall is a shortcut through execute for the usual case: an operation that
// fits a group's room, is valid, and has nothing to escape.
func executeSmall(records []Record) (swapped bool) {
	if len(records) < 2 || len(records) > roomRecords || race.Enabled {
		return execute(records)
	}
	t := thread(proc.Pin()) // enter, spelled out to save a call
	if t >= proc.Pinnable || ownGroups[t] == nil {
		t = t.claim().prepare()
	}
	g := ownGroups[t]
	g.open(len(records), false)
	found := fill(&g.room[0], records)
	if found&^(doubtful|mismatch) == unsorted && len(records) <= fewRecords && sortFew(g.records) {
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
	if found&^(doubtful|mismatch) != 0 {
		return execute(records)
	}
	return swapped
}

// fewRecords is the largest operation that is sorted by insertion.
const fewRecords = 16

// execute is CompareAndSwap in full.
//
//go:norace
func execute(records []Record) (swapped bool) {
	checkCount(len(records))
	if len(records) == 0 {
		return true
	}
	w, s := workspaces.Get(), spillFor(len(records))
	arranged := w.arranged[:]
	if s != nil {
		arranged = s.records
	}
	arranged = arranged[:len(records)]
	switch r := &arranged[0]; {
	case !arrange(arranged, records) || differs(arranged):
		s.release()
	case len(records) > 1:
		releaseWords(records)
		t, g := enterGroup(len(records), s, false)
		if s == nil {
			//lint:ignore S1001 copy would report to the race detector
			for i := range arranged {
				g.room[i] = arranged[i]
			}
		}
		swapped = t.commit(g)
		t.leaveGroup(g, s, records)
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
