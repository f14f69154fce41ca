package lmcas

import (
	"sync/atomic"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/wait"
)

// This file is the protocol; fast.go has the owner's shortcut through it.
// docs/algorithm.md explains it, and tests/model/protocol.pml models it: change
// the model first. All of it is hidden from the race detector, and nothing here may
// panic or call user code.

// A group's status goes from undecided to one of the others, once.
const (
	undecided = iota
	succeeded
	failed
)

// A group is one multi-word operation. Its owner fills it in before the first
// mark, and nobody else reads it before seeing a mark.
type group struct {
	_      cpu.CacheLinePad
	status atom.Uint64

	// plain is one more than the owner's CPU if the operation may end in a
	// restartable section there, and otherwise 0. Only the owner writes it.
	plain atom.Uint64

	// helped is set by whoever is about to read the group, and cleared only by
	// reclamation. While it is clear, the owner has the group to itself.
	helped atom.Bool

	capturing bool // a snapshot: only the owner marks, and it never succeeds
	owner     mark // constant

	// The first so many records are marked, and are in address order. The rest are
	// checks, whose words are only loaded.
	marks int
	memory

	// These are for the fast path's assembly.
	ownerInteger, ownerPointer uint64        // owner, as words hold it; constant
	thread                     kernel.Thread // where the group was last used
	rest                       uint32        // operations to go before a section is tried again

	spill   *memory             // where memory came from, if not from room
	node    hazard.Node[*group] // its place among the retired; constant
	free    atom.Bool           // whoever clears it owns the group
	counted atomic.Bool         // in Stats.Helps

	room     [roomRecords]record
	tagRoom  [roomRecords]atom.Uint64
	keepRoom []*byte
}

// A memory is what a group needs for each of its records.
type memory struct {
	records []record

	// A record's tag is the one helper's mark that counts in its word, or 0 if the
	// owner's does. Any other mark of the group is late. Tags are zero between uses.
	tags []atom.Uint64

	keep []*byte // while the group is retired, holds what the records point to
}

// A conflict is a mark, and the word in which it was seen.
type conflict struct {
	word location
	mark mark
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

// mark is the mark phase, from record i on, placing the mark own. It returns
// the zero conflict once g is decided. Otherwise another group is in the way at
// the record whose index it returns.
//
//go:norace
func (g *group) mark(own mark, i int) (int, conflict) {
	for i < g.marks {
		r := &g.records[i]
		// The word first, then the status. The other way round, a late mark could
		// be taken for a timely one, and the operation would be applied twice.
		v := r.word().load()
		if g.status.Load() != undecided {
			return i, conflict{}
		}
		switch m, marked := v.mark(); {
		case v == r.value(r.old):
			r.word().compareAndSwap(v, r.word().marked(own)) // and look again: it may be late
		case !marked:
			g.status.CompareAndSwap(undecided, failed)
			return i, conflict{}
		case m.group() != own.group():
			return i, conflict{r.word(), m}
		default:
			if m != g.owner {
				g.tags[i].Store(uint64(m)) // before going on, so that success implies every tag
			}
			i++
		}
	}
	if !g.checksHold() {
		g.status.CompareAndSwap(undecided, failed)
		return i, conflict{}
	}
	g.relay()
	g.status.CompareAndSwap(undecided, succeeded) // the linearization point
	return i, conflict{}
}

// checksHold follows the last mark. A mark in a checked word counts as a difference:
// helping that group could lead back to this one, since checks are in no order.
//
//go:norace
func (g *group) checksHold() bool {
	for i := g.marks; i < len(g.records); i++ {
		if r := &g.records[i]; r.word().load() != r.value(r.old) {
			return false
		}
	}
	return true
}

// update is the update phase of a decided group.
//
//go:norace
func (g *group) update() {
	success := g.status.Load() == succeeded
	for i := range g.marks {
		r := &g.records[i]
		v := r.word().load()
		m, marked := v.mark()
		if !marked || m.group() != g.owner.group() {
			continue
		}
		if success && m == max(mark(g.tags[i].Load()), g.owner) {
			r.word().compareAndSwap(v, r.value(r.new))
		} else {
			r.word().compareAndSwap(v, r.value(r.old)) // a failure, or a late mark
		}
	}
}

// resolve returns when c's mark has gone, or its group has made progress. The caller
// is not pinned: that group may be of any size.
func (c conflict) resolve(patience int) {
	if !c.await(patience) {
		c.help()
	}
}

// help finishes the group whose mark c is. If a third group blocks that one,
// help moves on to it; so it is a loop, and needs one hazard pointer.
//
//go:norace
func (c conflict) help() {
	h := claimHelper()
	for c.word != (location{}) {
		g := groups[c.mark.group()].Load()
		if wait.BarrierPatience > 0 && g.plain.Load() != 0 && c.await(wait.BarrierPatience) {
			break
		}
		h.protect(g)
		if !c.stands() { // if it does, no scan will clear the flag that we set next
			break
		}
		g.helped.Store(true)
		g.endSection(c)
		if !c.stands() { // if it does, the owner has yet to read that flag
			break
		}
		sched.BeginUse(g)
		g.countHelp()
		c = h.finish(g, c)
		sched.EndUse(g)
	}
	h.release()
}

// endSection returns when g's owner can make no more plain stores, and those that it
// has made are visible; or else when c's mark has gone.
//
// Every helper must call it, and before it checks the word. Skipping it because the
// mark seems to stand is wrong: the owner may have finished and reused the group,
// with its stores still in its buffer.
func (g *group) endSection(c conflict) {
	if plain := g.plain.Load(); plain != 0 && !kernel.Interrupt(uint32(plain-1)) {
		// The kernel has withdrawn the barrier. Slow is allowed; wrong is not.
		sectionsOff.Store(true)
		wait.Block(func() bool { return g.plain.Load() == 0 || !c.stands() })
	}
}

// finish takes the protected group g, met at c, as far as it can go, and
// returns what blocks it, if anything.
//
//go:norace
func (h helper) finish(g *group, c conflict) (blocker conflict) {
	if g.capturing {
		// Only its owner can complete a capture. Give it time; then undo it.
		if c.await(wait.WordPatience * g.marks) {
			return conflict{}
		}
		g.status.CompareAndSwap(undecided, failed)
	} else if _, blocker = g.mark(g.owner.by(h), 0); blocker.word != (location{}) {
		return blocker
	}
	g.update() // also removes our own late mark, which nobody else may ever meet
	return conflict{}
}

// stands reports whether the word still holds the mark.
func (c conflict) stands() bool { return c.word.load() == c.word.marked(c.mark) }

// await watches the word for at most so many pauses, and reports whether the
// mark went. Its owner is nearly always running, and help would slow it down.
func (c conflict) await(pauses int) (gone bool) {
	return wait.Until(pauses, func() bool { return !c.stands() })
}
