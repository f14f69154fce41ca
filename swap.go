package lmcas

import (
	"runtime"

	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/wait"
)

// CompareAndSwap gives every record's word its new value, at one instant, if
// they all hold their old values. Otherwise it changes nothing and returns
// false, which means that some word really differed. With no records it
// returns true.
//
// Words and pointers of any types mix, in any order, though address order is
// fastest; records is not modified. It is lock-free, and in steady state
// allocates nothing for up to 128 records.
//
// If its words keep changing during calls on one processor, it spins for some
// microseconds before it returns false. So a retry loop needs no [Backoff].
//
// It panics, before anything changes, on a word named twice, a nil word, a zero
// Record, or more than [MaxRecords] records.
func CompareAndSwap(records ...Record) bool {
	if len(records) == 2 && neighbours(records[0].word, records[1].word) && swapPair(&records[0], &records[1]) {
		return true
	}
	id, progress := proc.Enter(), declined
	if g := ownGroup(id, len(records)); g != nil {
		progress = swapRecords(g, records)
	}
	if progress <= swapped {
		id.Leave()
	} else {
		progress = finishSwap(id, progress, records)
	}
	acquireWords(records)
	runtime.KeepAlive(records) // and with them all that the group points to
	return progress == swapped
}

// finishSwap takes over from CompareAndSwap's fast path, and leaves id.
func finishSwap(id proc.ID, progress outcome, records []Record) outcome {
	progress = prepared(id, progress)
	raced := progress >= met
	progress = resume(id, progress)
	if progress == declined {
		return execute(records)
	}
	if raced && progress == differed {
		wait.LostRace()
	}
	return progress
}
