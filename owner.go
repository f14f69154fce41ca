package lmcas

import (
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/wait"
)

// An owner stays pinned, so that the scheduler does not park a half-done operation
// with its group, but only for so many words, and so many pauses of waiting for others.
const pinnedRecords, pinnedPauses = 1024, 4096 * race.Slowdown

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
	}
	atom.StoreRelease(&g.plain, 0) // after the section's stores: helpers now need no barrier
	if progress == restarted {
		restarts.Add(1)
		if !g.thread.Rearm() {
			sectionsOff.Store(true)
		}
		progress = met + outcome(g.marks)
	}
	return outcomeOf(o.conclude(int(progress - met)))
}

// conclude finishes a compare-and-swap for an owner that has met another thread,
// having marked i words. It copes with any part of the rest having been done too.
//
//go:norace
func (o *owner) conclude(i int) (swapped bool) {
	g := o.group
	for {
		var c conflict
		if i, c = g.mark(g.owner, i); c.word == (location{}) {
			break
		}
		o.resolve(c)
	}
	g.update()
	return g.status.Load() == succeeded
}

// capture is the owner's side of a snapshot. It takes whatever each word holds
// as the record's old, and reports whether those values held at one instant.
//
//go:norace
func (o *owner) capture(records []Record) (held bool) {
	g := o.group
	g.capturing = true
	g.open(0)
	for i := range records {
		g.records[i] = record{address: records[i].word.hidden()}
	}
	for i := 0; i < len(records) && g.status.Load() == undecided; {
		word := records[i].word
		v := word.load()
		if m, marked := v.mark(); marked {
			o.resolve(conflict{word, m})
			continue
		}
		records[i] = word.expect(v.decoded()) // the mark may displace the only other reference
		g.records[i].old = v.hidden()         // helpers read it only after they have seen the mark
		if word.compareAndSwap(v, word.marked(g.owner)) {
			i++
		}
	}
	// Marks leave only a decided group, so if it is undecided now, all are in place.
	held = g.status.CompareAndSwap(undecided, failed)
	g.update()
	return held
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
	o.pin()
	if o.id < proc.Count && ownGroups[o.id] == nil {
		ownGroups[o.id] = g
	} else {
		g.free.Store(true)
	}
	o.id.Leave()
	spill.release()
}
