package lmcas

import (
	"runtime"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// A thread is a goroutine between enter and leave, named by the id that it holds.
type thread proc.ID

// threadState belongs to whoever holds the id.
type threadState struct {
	group   *group       // for its next operation; nil after retiring one
	slot    *hazard.Slot // nil until it first helps
	scanner hazard.Scanner[*group]
	_       [2]cpu.CacheLinePad // processors fetch lines in pairs
}

var threads [proc.Count]threadState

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
func (t thread) slot() *hazard.Slot {
	if threads[t].slot == nil {
		threads[t].slot = slots.Add()
	}
	return threads[t].slot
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
	for threads[t].group == nil && !t.takeGroup() {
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
		t := enter()
		t.resolve(conflict{l, m})
		t.leave()
	}
}

// enterGroup is enter for the owner of an operation on n words. The group gets the
// arranged records, if that is not nil.
//
//go:norace
func enterGroup(n int, arranged []record, capturing bool) (thread, *group) {
	var tags []atom.Uint64
	if n > roomRecords { // not while pinned, when it could neither start nor assist a collection
		if tags = make([]atom.Uint64, n); arranged == nil {
			arranged = make([]record, n)
		}
	}
	t := enter().prepare()
	g := threads[t].group
	if n > roomRecords {
		g.records, g.tags = arranged, tags
	} else {
		for i := range arranged { // not copy: see package race
			g.room[i] = arranged[i]
		}
	}
	g.open(n, capturing)
	return t, g
}

// leaveGroup ends an enterGroup, after the update phase.
//
//go:norace
func (t thread) leaveGroup(g *group, records []Record) {
	if g.unshared() {
		g.useRoom()
		t.leave()
		return
	}
	if len(records) > roomRecords { // as in enterGroup, allocate unpinned
		threads[t].group = nil
		t.leave()
		g.keep = make([]Record, 0, len(records))
		t = enter()
	}
	t.retire(g, records)
	t.leave()
}
