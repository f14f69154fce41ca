package lmcas

import (
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/sched"
)

// This file is the owner's shortcut through the protocol, for as long as it meets nobody.

// open readies the owner's group for its first mark.
//
//go:norace
func (g *group) open(plain uint64) {
	sched.Recycle(g)
	atom.StoreRelease(&g.status, undecided)
	if atom.CheapRelease || sched.Enabled { // in other builds it is never set
		atom.StoreRelease(&g.plain, plain)
	}
}

// markAll is the owner's mark phase. It returns how many words it has marked, and whether
// that is all of them, and the checks hold.
//
//go:norace
func (g *group) markAll(plain uint64) (marked int, ready bool) {
	g.open(plain)
	g.publish()
	// The first try at each word needs no load and no status check. If this mark
	// comes late, a helper's mark is the record's tag, or the group has failed.
	records, own, ownPointer := g.records[:g.marks], g.ownerInteger, g.owner.pointer()
	for i := range records {
		// Here and in commit, location.compareAndSwap is spelled out: it does not inline.
		if r := &records[i]; r.word().isPointer() {
			if !r.word().pointer().CompareAndSwap((*byte)(proc.Reveal(r.old)), ownPointer) {
				return i, false
			}
		} else if !r.word().integer().CompareAndSwap(r.old, own) {
			return i, false
		}
	}
	return len(records), g.checksHold()
}

// commit is the 2k path.
//
//go:norace
func (g *group) commit() outcome {
	marked, ready := g.markAll(0)
	unfinished := met + outcome(marked)
	if !ready || g.helped.Load() { // that helper may be about to fail the group
		return unfinished
	}
	g.relay()
	// A helper that comes after that load finds every word marked. It can only agree,
	// unless there are checks, which may no longer hold.
	if hasChecks := marked < len(g.records); !hasChecks {
		atom.StoreRelease(&g.status, succeeded) // the linearization point
	} else if !g.status.CompareAndSwap(undecided, succeeded) {
		return unfinished
	}
	records, own, ownPointer := g.records[:marked], g.ownerInteger, g.owner.pointer()
	for i := range records {
		if r := &records[i]; r.word().isPointer() {
			r.word().pointer().CompareAndSwap(ownPointer, (*byte)(proc.Reveal(r.new)))
		} else {
			r.word().integer().CompareAndSwap(own, r.new)
		}
	}
	if g.helped.Load() { // whoever sets it after this load finds the owner's marks gone
		return unfinished
	}
	return swapped
}
