package lmcas

import (
	"runtime"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/scratch"
	"github.com/lmcas/lmcas/internal/wait"
)

// MaxRecords is the largest number of words in one operation.
const MaxRecords = 1 << 20

const (
	// roomRecords is the largest operation that fits a group, and so allocates nothing.
	// Under the test scheduler it is 2, so that three words take the general path.
	roomRecords = 128 - 126*sched.One

	// An owner stays pinned, so that the scheduler does not park a half-done operation
	// with its group, but only for so many words, and so many pauses of waiting for others.
	pinnedRecords, pinnedPauses = 1024, 4096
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
	} else if progress = resume(id, progress); progress == declined {
		progress = execute(records)
	}
	acquireWords(records)
	runtime.KeepAlive(records) // and with them all that the group points to
	return progress == swapped
}

// neighbours reports whether one instruction can swap the two words, in either order.
func neighbours(a, b location) bool {
	return uintptr(a.address)^uintptr(b.address) == 8 && !a.isPointer() && hasPair && !race.Enabled
}

// swapPair swaps two neighbours. The instruction also fails on a mark, so only
// success is final.
func swapPair(a, b *Record) bool {
	if uintptr(a.word.address) > uintptr(b.word.address) {
		a, b = b, a
	}
	oldA, newA := a.values.Integers()
	oldB, newB := b.values.Integers()
	if mayCarryGlobalMark(oldA) || mayCarryGlobalMark(newA) || mayCarryGlobalMark(oldB) || mayCarryGlobalMark(newB) {
		return false
	}
	seenA, seenB := exchangePair(a.word.integer(), oldA, oldB, newA, newB)
	return seenA == oldA && seenB == oldB
}

func outcomeOf(success bool) outcome {
	if success {
		return swapped
	}
	return differed
}

// arrangements is where small operations are arranged before they have a group.
var arrangements scratch.Pool[[roomRecords]record]

// execute is the general path, which can do any operation.
func execute(records []Record) (result outcome) {
	checkCount(len(records))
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
	result = o.finish(o.group.commit(0))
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

func checkCount(n int) {
	if n > MaxRecords {
		panic("lmcas: more than MaxRecords (1048576) words in one operation")
	}
}

// An owner is a goroutine on the general path, from begin or takeOver to end. Its
// group is no processor's meanwhile, so it can unpin at any time.
type owner struct {
	group  *group
	id     proc.ID // if pinned
	pinned bool
	pauses int // that it has waited
}

// takeOver makes an owner of a goroutine that holds id, and has its group if it has one.
//
//go:norace
func takeOver(id proc.ID) owner {
	o := owner{group: ownGroup(id, 2), id: id, pinned: true}
	if o.group != nil {
		ownGroups[id] = nil
	}
	return o
}

// begin returns an owner whose group has room for n records: in spill, unless that is nil.
//
//go:norace
func begin(n int, spill *memory) owner {
	o := takeOver(proc.Enter())
	if o.group == nil {
		o.unpin()
		o.group = takeGroup()
		o.pin()
	}
	if n > pinnedRecords {
		o.unpin()
	}
	g := o.group
	if spill != nil {
		g.memory, g.spill = *spill, spill
	}
	g.records, g.marks = g.records[:n], n
	return o
}

// adopt gives g the arranged records, which it has already if they are in its spill.
//
//go:norace
func (g *group) adopt(arranged []record, marks int) {
	for i := 0; g.spill == nil && i < len(arranged); i++ {
		g.records[i] = arranged[i]
	}
	g.marks = marks
}

// Pinned or not, an owner is hidden from the race detector.
func (o *owner) pin() {
	if !o.pinned {
		race.Enable()
		o.id, o.pinned = proc.Enter(), true
	}
}

func (o *owner) unpin() {
	if o.pinned {
		o.id.Leave()
		race.Disable()
		o.pinned = false
	}
}

// finish takes an operation from where commit left it to swapped or differed.
//
//go:norace
func (o *owner) finish(progress outcome) outcome {
	g := o.group
	if progress == swapped {
		return swapped
	} else if progress == restarted {
		restarts.Add(1)
		progress = met + outcome(g.marks)
	}
	atom.StoreRelease(&g.plain, 0) // after the section's stores: helpers now need no barrier
	return outcomeOf(o.conclude(int(progress - met)))
}

// resolve is conflict.resolve for an owner.
//
//go:norace
func (o *owner) resolve(c conflict) {
	patience := min(patienceFor(o.group.marks), pinnedPauses-o.pauses)
	if !o.pinned || !wait.Until(patience, func() bool { o.pauses++; return !c.stands() }) {
		o.unpin()
		c.resolve(wait.Patience)
	}
}

// patienceFor returns how long an operation of n words waits for another, which is
// often of the same size, before it helps.
func patienceFor(n int) int { return min(wait.Patience+wait.WordPatience*n, pinnedPauses) }

// end follows the update phase, and gives the group up.
//
//go:norace
func (o *owner) end() {
	g := o.group
	if g.helped.Load() { // whoever sets it after this load finds the owner's marks gone
		o.unpin()
		g.retire()
		race.Enable()
		return
	}
	spill := g.useRoom()
	if o.pin(); o.id < proc.Count && ownGroups[o.id] == nil {
		ownGroups[o.id] = g
	} else {
		g.free.Store(true)
	}
	o.id.Leave()
	spill.release()
}
