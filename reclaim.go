package lmcas

import (
	"runtime"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/scratch"
)

// The life of a group: free, a processor's or an owner's, and retired if it was
// helped. All of this file but ownGroup runs unpinned, and all is hidden from the race detector.
var (
	groups     [1 << groupBits]atom.Pointer[group] // an id names one group for ever
	groupCount atom.Int64
	retired    hazard.List[*group]

	// A helper's hazard pointer is 0 while nobody has its id, and otherwise the
	// group that it protects. Zero is the owner's T, so no helper has that id.
	hazards [1 << helperBits]struct {
		atom.Uint64
		_ cpu.CacheLinePad
	}
	lastHelper atom.Int64 // the highest id ever claimed
)

// ownGroups has each processor's group, or nil. An element belongs to whoever holds
// that id. They are bare pointers because the collector reads them all in every cycle.
var ownGroups [proc.Count]*group

// ownGroup returns the group in which id can run n records on the fast path, or nil.
//
//go:norace
func ownGroup(id proc.ID, n int) *group {
	if id >= proc.Count || uint(n-2) > roomRecords-2 {
		return nil
	}
	return ownGroups[id]
}

// restAfterHelp is how many operations a processor makes without sections at first,
// and after each time that it is helped or changes threads. So a short program
// never registers with the kernel, and stalls cannot cause a storm of barriers.
const restAfterHelp = 256

const (
	noGroup    = 1 + iota // the hazard of a helper that protects none yet
	firstGroup            // that of one that protects group 0
)

func claimHelper() helper {
	for {
		for h := 1; h < len(hazards); h++ {
			if hazards[h].CompareAndSwap(0, noGroup) {
				// Before it protects anything, so that a scan that must see it looks this far.
				for last := lastHelper.Load(); last < int64(h) && !lastHelper.CompareAndSwap(last, int64(h)); {
					last = lastHelper.Load()
				}
				return helper(h)
			}
		}
		runtime.Gosched() // a wait for other goroutines: every id is in use
	}
}

// protect has a full fence: a scan that starts after the helper's next load sees it.
//
//go:norace
func (h helper) protect(g *group) { hazards[h].Store(firstGroup + uint64(g.owner.group())) }

func (h helper) release() {
	hazards[h].Store(0) // fenced, for the handshake in scan
	scan()
}

// takeGroup returns a free or a new group.
//
//go:norace
func takeGroup() *group {
	for {
		count := groupCount.Load()
		for id := range count {
			if g := groups[id].Load(); g != nil && g.free.Load() && g.free.CompareAndSwap(true, false) {
				g.rest = restAfterHelp
				return g
			}
		}
		if count == int64(len(groups)) {
			scan()
			runtime.Gosched() // a wait for other goroutines: every id is in use
		} else if groupCount.CompareAndSwap(count, count+1) {
			own := ownerMark(int(count))
			g := &group{owner: own, ownerInteger: own.integer(), ownerPointer: proc.Hide(own.pointer()), rest: restAfterHelp}
			g.useRoom()
			g.node.Value = g
			groups[count].Store(g)
			return g
		}
	}
}

// useRoom readies g for the fast path, and returns the spill that it had, if any.
//
//go:norace
func (g *group) useRoom() (spill *memory) {
	spill, g.spill = g.spill, nil
	g.memory, g.capturing = memory{records: g.room[:], tags: g.tagRoom[:]}, false
	return spill
}

// keptEach is how many pointers a record can hold: its word and both values.
const keptEach = 3

// retire gives up a group that was helped, after its owner's update phase.
//
//go:norace
func (g *group) retire() {
	if g.spill == nil {
		if g.keepRoom == nil {
			g.keepRoom = make([]*byte, keptEach*roomRecords)
		}
		g.keep = g.keepRoom
	}
	for i := range g.records {
		r, keep := &g.records[i], g.keep[keptEach*i:]
		keep[0], keep[1], keep[2] = r.word().first(), r.value(r.old).pointer, r.value(r.new).pointer
	}
	retired.Push(&g.node)
	scan()
}

// scan frees the retired groups that no helper holds. Helping is rare, so it
// runs at every retirement and after every help; then nothing stays retired,
// keeping users' objects alive, once all operations have returned.
//
//go:norace
func scan() {
	for !retired.Empty() {
		var batch, held hazard.Batch[*group]
		var protected groupSet
		retired.Detach(&batch)
		// Twice. A late mark makes a retired group reachable again, so behind one
		// pass a protection can move from the late helper to a new reader. Late
		// marks end with the helpers that the first pass would have seen.
		protected.addHazards()
		protected.addHazards()
		for n := batch.Pop(); n != nil; n = batch.Pop() {
			if protected.has(n.Value.owner.group()) {
				held.Push(n)
			} else {
				n.Value.reclaim()
			}
		}
		if held.Len() == 0 {
			return
		}
		// We push and then look at the hazards; a helper clears its hazard and then
		// looks at the list. So one of us scans these groups again.
		retired.PushBatch(&held)
		if protected.addHazards() {
			return
		}
	}
}

type groupSet [len(groups) / 64]uint64

func (s *groupSet) has(id int) bool { return s[id/64]>>(id%64)&1 != 0 }

// addHazards is one pass over the hazard pointers. It reports whether any was set.
func (s *groupSet) addHazards() (found bool) {
	for h := lastHelper.Load(); h > 0; h-- {
		if hazard := hazards[h].Load(); hazard >= firstGroup {
			id := hazard - firstGroup
			s[id/64] |= 1 << (id % 64)
			found = true
		}
	}
	return found
}

// reclaim frees a retired group that nobody is reading, and with it the user's objects.
//
//go:norace
func (g *group) reclaim() {
	sched.Recycle(g)
	for i := range g.marks {
		if g.tags[i].Load() != 0 {
			g.tags[i].Store(0)
		}
	}
	for i := range keptEach * len(g.records) {
		g.keep[i] = nil // not by the built-in, which cannot be preempted
	}
	g.useRoom().release()
	g.counted.Store(false)
	g.helped.Store(false)
	g.free.Store(true) // last: it hands the group on
}

// spills is memory for operations that do not fit a group's room.
var spills scratch.LargePool[memory]

// spillFor returns nil unless n records need a spill.
func spillFor(n int) *memory {
	if n <= roomRecords {
		return nil
	}
	s := spills.Get(n)
	if s == nil {
		// The keep too: an owner that allocated in retire might wait for the collector there.
		room := scratch.Room(n)
		s = &memory{records: make([]record, room), tags: make([]atom.Uint64, room), keep: make([]*byte, keptEach*room)}
	}
	return s
}

// release gives back a spill, which may be nil.
//
//go:norace
func (s *memory) release() {
	if s != nil {
		spills.Put(len(s.records), s)
	}
}
