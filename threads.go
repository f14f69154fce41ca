package lmcas

import (
	"runtime"

	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// A thread is a goroutine between enter and leave, named by the id that it holds.
type thread proc.ID

// Each element belongs to whoever holds that id. They are bare pointers, seldom
// written, because the collector reads all of both arrays in every cycle.
var (
	ownGroups [proc.Count]*group  // for the next operation; nil after retiring one
	helpers   [proc.Count]*helper // nil until the thread first helps or scans
)

// A helper is a thread's part in the engine's hazard-pointer domain.
type helper struct {
	slot    *hazard.Slot // nil until it first helps
	scanner hazard.Scanner[*group]
}

// enter usually pins the goroutine, so the scheduler never parks a half-done
// operation. Until leave, a panic or any blocking is fatal.
func enter() thread {
	race.Disable()
	return thread(proc.Enter())
}

func (t thread) leave() {
	proc.ID(t).Leave()
	race.Enable()
}

//go:norace
func (t thread) helper() *helper {
	if helpers[t] == nil {
		helpers[t] = new(helper)
	}
	return helpers[t]
}

//go:norace
func (t thread) slot() *hazard.Slot {
	h := t.helper()
	if h.slot == nil {
		h.slot = slots.Add()
	}
	return h.slot
}

// claim finishes entering for a thread that has only pinned.
func (t thread) claim() thread {
	if t >= proc.Pinnable {
		return thread(proc.Claim())
	}
	return t
}

// prepare finds t a group. It may have to leave and come back as another thread.
//
//go:norace
func (t thread) prepare() thread {
	for ownGroups[t] == nil && !t.takeGroup() {
		t.leave()
		runtime.Gosched() // the one wait for other goroutines: every group id is in use
		t = enter()
	}
	return t
}

// read is CAS_READ: it returns what the word holds, helping until that is no mark.
func (l location) read() value {
	for {
		v := l.load()
		m, marked := v.mark()
		if !marked {
			return v
		}
		if c := (conflict{l, m}); !c.await(patience) { // resolve, but the wait needs no pinning
			t := enter()
			t.help(c)
			t.leave()
		}
	}
}

// enterGroup is enter for the owner of an operation on n words. A large operation
// brings its own memory, s.
//
//go:norace
func enterGroup(n int, s *spill, capturing bool) (thread, *group) {
	t := enter().prepare()
	g := ownGroups[t]
	if s != nil {
		g.records, g.tags = s.records, s.tags
	}
	g.open(n, capturing)
	return t, g
}

// leaveGroup ends an enterGroup, after the update phase.
//
//go:norace
func (t thread) leaveGroup(g *group, s *spill, records []Record) {
	if g.unshared() {
		g.useRoom()
		t.leave()
		s.release()
		return
	}
	if s != nil {
		g.keep = s.keep // and s stays with the helpers
	}
	t.retire(g, records)
	t.leave()
}
