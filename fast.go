package lmcas

import (
	"math"
	"runtime"
	"sync/atomic"
	"unsafe"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/machine"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// The fast path is an operation that is small, valid, has nothing to escape, and
// meets no other. It runs within one proc.Enter, in that processor's group.
// Whatever it cannot finish goes to the general path, in operation.go.
//
// This file is its Go form. On amd64, fast_amd64.s and load_amd64.s stand in for the
// functions whose names end in Go, and only they have a real restartable section.

// An outcome is how far the fast path got.
type outcome uint32

const (
	differed  outcome = iota // a word did not hold its old value, and nothing was written
	swapped                  // the operation is complete
	declined                 // nothing was done
	rested                   // nothing was done, and it is time to try sections again
	filled                   // the group is ready for commit
	restarted                // the kernel ended the section
	met                      // plus the number of words marked: another thread is involved
)

// restAfterHelp is how many operations a processor makes without sections at first,
// and after each time that it is helped or changes threads. So a short program
// never registers with the kernel, and stalls cannot cause a storm of barriers.
const restAfterHelp = 256

// ownGroups has each processor's group, or nil. An element belongs to whoever holds
// that id. They are bare pointers because the collector reads them all in every cycle.
var ownGroups [proc.Count]*group

// sectionsOff is set for good when the kernel withdraws what sections need.
var sectionsOff atomic.Bool

// ownGroup returns the group in which id can run n records on the fast path, or nil.
//
//go:norace
func ownGroup(id proc.ID, n int) *group {
	if id >= proc.Count || uint(n-2) > roomRecords-2 {
		return nil
	}
	return ownGroups[id]
}

// Flags of swapWords. The assembly keeps them in one register with findings.
const (
	pointerWords = 1 << (8 + iota)
	checkLast    // a snapshot: the highest word is a check
	loadFirst    // put the integer words' values in old, which is also new
)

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
	if cpu, ok := sched.Restartable(); ok && !sectionsOff.Load() {
		return g.commit(uint64(cpu) + 1)
	}
	return g.commit(0)
}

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

// commit is the owner's side of a compare-and-swap, for as long as it meets nobody.
//
//go:norace
func (g *group) commit(plain uint64) outcome {
	g.open(plain)
	g.publish()
	// The first try at each word needs no load and no status check. If this mark
	// comes late, a helper's mark is the record's tag, or the group has failed.
	records, own, ownPointer := g.records[:g.marks], g.ownerInteger, g.owner.pointer()
	for i := range records {
		// Here and below, location.compareAndSwap is spelled out: it does not inline.
		if r := &records[i]; r.word().isPointer() {
			if !r.word().pointer().CompareAndSwap((*byte)(proc.Reveal(r.old)), ownPointer) {
				return met + outcome(i)
			}
		} else if !r.word().integer().CompareAndSwap(r.old, own) {
			return met + outcome(i)
		}
	}
	allMarked := met + outcome(len(records))
	hasChecks := len(records) < len(g.records)
	switch {
	case hasChecks && !g.checksHold():
		return allMarked
	case sched.Enabled && plain != 0:
		return g.section(plain)
	case g.helped.Load(): // that helper may be about to fail the group
		return allMarked
	}
	// A helper that comes after that load finds every word marked. It can only agree,
	// unless there are checks, which may no longer hold.
	if g.relay(); !hasChecks {
		atom.StoreRelease(&g.status, succeeded) // the linearization point
	} else if !g.status.CompareAndSwap(undecided, succeeded) {
		return allMarked
	}
	for i := range records {
		if r := &records[i]; r.word().isPointer() {
			r.word().pointer().CompareAndSwap(ownPointer, (*byte)(proc.Reveal(r.new)))
		} else {
			r.word().integer().CompareAndSwap(own, r.new)
		}
	}
	if g.helped.Load() { // whoever sets it after this load finds the owner's marks gone
		return allMarked
	}
	return swapped
}

// section is the twin of the assembly's, for the test scheduler. The stores need no
// compare, because a helper ends the section before it changes any word.
func (g *group) section(plain uint64) outcome {
	defer sched.EndSection()
	var leave bool
	moved := uint64(sched.BeginSection())+1 != plain // then barriers would miss us
	ok := sched.SectionStep(sched.Load, &g.helped, func() { leave = moved || g.helped.Load() })
	if leave {
		return met + outcome(g.marks)
	}
	ok = ok && sched.SectionStep(sched.Store, &g.status, func() { g.status.Store(succeeded) })
	for i := 0; ok && i < g.marks; i++ {
		r := &g.records[i]
		ok = sched.SectionStep(sched.Store, r.word().first(), func() { r.word().compareAndSwap(r.word().load(), r.value(r.new)) })
	}
	if !ok {
		return restarted
	}
	// Even if helped has been set since: that helper's barrier comes before its look
	// at the word, so it will find our marks gone.
	return swapped
}

// erased returns words as the array that the routines here take. Checking the
// conversion would move the array to the heap.
//
//go:nocheckptr
func erased[W any](words []*W) *unsafe.Pointer {
	return (*unsafe.Pointer)(unsafe.Pointer(unsafe.SliceData(words)))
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
		if as[i], bs[i] = v, v; mayCarryGlobalMark(v) {
			return false
		}
	}
	return true
}

// swapAll runs swapWords, and returns swapped, differed or declined. The caller keeps
// the values alive, if they are pointers.
func swapAll(words *unsafe.Pointer, old, new *uint64, n int, flags uintptr) outcome {
	if race.Enabled { // whose edges need Records
		return declined
	}
	id, progress := proc.Enter(), declined
	if g := ownGroup(id, n); g != nil {
		progress = swapWords(g, words, old, new, n, flags)
	}
	if progress <= swapped {
		id.Leave()
		return progress
	}
	progress = resume(id, progress)
	runtime.KeepAlive(words)
	return progress
}

// resume takes over from a fast path that has neither swapped nor differed. It
// leaves id, and returns one of those two, or declined.
//
//go:norace
func resume(id proc.ID, progress outcome) outcome {
	if progress == filled {
		progress = ownGroups[id].commit(0)
	}
	if progress <= declined {
		id.Leave()
		return progress
	}
	o := takeOver(id)
	if progress == rested {
		o.unpin()
		o.group.attach()
		progress = declined
	} else {
		progress = o.finish(progress)
	}
	o.end()
	return progress
}

// attach lets the assembly use sections on this thread, or says when to ask again.
//
//go:norace
func (g *group) attach() {
	switch thread, state := kernel.Attach(); state {
	case kernel.On:
		g.thread = thread
	case kernel.Starting:
		g.rest = restAfterHelp
	default:
		g.rest = math.MaxUint32
		sectionsOff.Store(true)
	}
}
