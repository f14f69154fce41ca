package lmcas

import (
	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/sched"
)

// This file is the protocol. docs/algorithm.md explains it, and
// tests/model/protocol.pml models it: change the model first.
//
// Everything here runs between enter and leave, so it must not block, panic or
// call user code.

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

	// helped is set by whoever is about to read the group, and cleared only by
	// reclamation. While it is clear, the owner has the group to itself.
	helped atom.Bool

	capturing bool     // a snapshot: only the owner marks, and it never succeeds
	owner     mark     // constant
	records   []record // in address order; a prefix of room, if that is long enough

	// A record's tag is the one helper's mark that counts in its word, or 0 if the
	// owner's does. Any other mark of the group is late.
	tags []atom.Uint64

	keep []Record            // while it is retired, holds what the records point to
	node hazard.Node[*group] // its place among the retired; constant
	free atom.Bool           // whoever clears it owns the group

	room    [roomRecords]record
	tagRoom [roomRecords]atom.Uint64
}

// A conflict is a mark, and the word in which it was seen.
type conflict struct {
	word location
	mark mark
}

// commit is the owner's side of a compare-and-swap.
//
//go:norace
func (t thread) commit(g *group) bool {
	// The first try at each word needs no load and no status check. If this mark
	// comes late, a helper's mark is the record's tag, or the group has failed.
	records, own, i := g.records, g.owner.integer(), 0
	for ; i < len(records); i++ {
		// Here and below, location.compareAndSwap is spelled out: it does not inline.
		if r := &records[i]; r.word().isPointer() {
			if !r.word().pointer().CompareAndSwap((*byte)(reveal(r.old)), g.owner.pointer()) {
				break
			}
		} else if !r.word().integer().CompareAndSwap(r.old, own) {
			break
		}
	}
	// A helper that sets helped after this load finds every word marked, and can
	// only agree. One that set it before may be about to fail the group.
	if i == len(records) && !g.helped.Load() {
		g.relay()
		atom.StoreRelease(&g.status, succeeded) // the linearization point
		for i := range records {
			if r := &records[i]; r.word().isPointer() {
				r.word().pointer().CompareAndSwap(g.owner.pointer(), (*byte)(reveal(r.new)))
			} else {
				r.word().integer().CompareAndSwap(own, r.new)
			}
		}
		return true
	}
	return t.conclude(g, i)
}

// conclude is the rest of commit for an owner that has met another thread, having
// marked i words.
//
//go:norace
func (t thread) conclude(g *group, i int) bool {
	for {
		var c conflict
		if i, c = g.mark(g.owner, i); c.word == (location{}) {
			break
		}
		t.resolve(c)
	}
	g.update()
	return g.status.Load() == succeeded
}

// capture is the owner's side of a snapshot. It takes whatever each word holds
// as the record's old, and reports whether those values held at one instant.
//
//go:norace
func (t thread) capture(g *group, records []Record) bool {
	for i := range records {
		g.records[i].address = hide(records[i].word.address)
	}
	for i := 0; i < len(records) && g.status.Load() == undecided; {
		word := records[i].word
		v := word.load()
		if m, marked := v.mark(); marked {
			t.resolve(conflict{word, m})
			continue
		}
		records[i] = word.expect(v.decoded()) // the mark may displace the only other reference
		g.records[i].old = v.hidden()         // helpers read it only after they have seen the mark
		if word.compareAndSwap(v, word.marked(g.owner)) {
			i++
		}
	}
	// Marks leave only a decided group, so if it is undecided now, all are in place.
	held := g.status.CompareAndSwap(undecided, failed)
	g.update()
	return held
}

// mark is the mark phase, from record i on, placing the mark own. It returns
// the zero conflict once g is decided. Otherwise another group is in the way at
// the record whose index it returns.
//
//go:norace
func (g *group) mark(own mark, i int) (int, conflict) {
	for i < len(g.records) {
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
	g.relay()
	g.status.CompareAndSwap(undecided, succeeded) // the linearization point
	return i, conflict{}
}

// update is the update phase of a decided group.
//
//go:norace
func (g *group) update() {
	success := g.status.Load() == succeeded
	for i := range g.records {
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

// resolve returns when c's mark has gone, or its group has made progress.
func (t thread) resolve(c conflict) {
	if !c.await(patience) {
		t.help(c)
	}
}

// help finishes the group whose mark c is. If a third group blocks that one,
// help moves on to it; so it is a loop, and needs one hazard pointer.
//
//go:norace
func (t thread) help(c conflict) {
	slot := t.slot()
	for c.word != (location{}) {
		g := groups[c.mark.group()].Load()
		slot.Publish(g.node.Address)
		if !c.stands() { // if it does, no scan will clear the flag that we set next
			break
		}
		g.helped.Store(true)
		if !c.stands() { // if it does, the owner has yet to read that flag
			break
		}
		sched.BeginUse(g)
		c = t.finish(g, c)
		sched.EndUse(g)
	}
	slot.Publish(hazard.Nothing) // fenced, for the handshake in scan
	t.scan()
}

// finish takes the protected group g, met at c, as far as it can go, and
// returns what blocks it, if anything.
//
//go:norace
func (t thread) finish(g *group, c conflict) (blocker conflict) {
	if g.capturing {
		// Only its owner can complete a capture. Give it time; then undo it.
		if c.await(capturePatience * len(g.records)) {
			return conflict{}
		}
		g.status.CompareAndSwap(undecided, failed)
	} else if _, blocker = g.mark(g.owner.by(t), 0); blocker.word != (location{}) {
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
	for range pauses {
		if pause(1); !c.stands() {
			return true
		}
	}
	return false
}
