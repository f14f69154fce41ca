package lmcas

import (
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/wait"
)

// This file is the protocol for whoever meets another's mark.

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

func (g *group) countHelp() {
	if !g.counted.Swap(true) {
		helps.Add(1)
	}
}
