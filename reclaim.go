package lmcas

import (
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/sched"
)

// The life of a group: free, a thread's own, and retired if it was helped.
var (
	groups     [1 << groupBits]atom.Pointer[group] // an id names one group for ever
	groupCount atom.Int64

	// The engine's own hazard-pointer domain. It keeps full fences, because it
	// scans while pinned and so cannot make a system call.
	slots   hazard.Slots
	retired hazard.List[*group]
)

// takeGroup gives t a free or a new group, unless every id is in use.
//
//go:norace
func (t thread) takeGroup() bool {
	for {
		count := groupCount.Load()
		for id := range count {
			if g := groups[id].Load(); g != nil && g.free.Load() && g.free.CompareAndSwap(true, false) {
				ownGroups[t] = g
				return true
			}
		}
		if count == int64(len(groups)) {
			t.scan()
			return false
		}
		if groupCount.CompareAndSwap(count, count+1) {
			g := &group{owner: ownerMark(int(count))}
			g.useRoom()
			g.node = hazard.Node[*group]{Address: hazard.AddressOf(g), Value: g}
			groups[count].Store(g)
			ownGroups[t] = g
			return true
		}
	}
}

// useRoom lets go of a large operation's memory.
//
//go:norace
func (g *group) useRoom() { g.records, g.tags = g.room[:], g.tagRoom[:] }

// open readies the owner's group for n records.
//
//go:norace
func (g *group) open(n int, capturing bool) {
	sched.Recycle(g)
	g.records = g.records[:n]
	g.capturing = capturing
	atom.StoreRelease(&g.status, undecided)
}

// unshared reports, after the owner's update phase, that nobody holds g: whoever
// sets helped after this load then finds the owner's marks gone.
func (g *group) unshared() bool { return !g.helped.Load() }

// retire gives up t's group, which was helped, after its update phase.
//
//go:norace
func (t thread) retire(g *group, records []Record) {
	ownGroups[t] = nil
	if g.keep == nil {
		g.keep = make([]Record, roomRecords)
	}
	g.keep = g.keep[:len(records)]
	//lint:ignore S1001 copy would report to the race detector
	for i := range records {
		g.keep[i] = records[i]
	}
	retired.Push(&g.node)
	t.scan()
}

// scan frees the retired groups that no helper holds. Helping is rare, so it
// runs at every retirement and after every help; then nothing stays retired,
// keeping users' objects alive, once all operations have returned.
//
//go:norace
func (t thread) scan() {
	for !retired.Empty() {
		var batch, held hazard.Batch[*group]
		retired.Detach(&batch)
		// Twice. A late mark makes a retired group reachable again, so behind one
		// pass a protection can move from the late helper to a new reader. Late
		// marks end with the helpers that the first pass would have seen.
		t.helper().scanner.Scan(&slots, &batch, &held)
		t.helper().scanner.Scan(&slots, &batch, &held)
		for n := batch.Pop(); n != nil; n = batch.Pop() {
			n.Value.reclaim()
		}
		if held.Len() == 0 {
			return
		}
		// We push and then look at the hazards; a helper clears its hazard and then
		// looks at the list. So one of us scans these groups again.
		retired.PushBatch(&held)
		for s := slots.First(); s != nil; s = s.Next() {
			if s.Load() > hazard.Nothing {
				return
			}
		}
	}
}

// reclaim frees a retired group that nobody is reading, and with it the user's objects.
//
//go:norace
func (g *group) reclaim() {
	sched.Recycle(g)
	for i := range g.records {
		if g.tags[i].Load() != 0 {
			g.tags[i].Store(0)
		}
		g.keep[i] = Record{}
	}
	if g.keep = g.keep[:0]; len(g.records) > roomRecords {
		g.keep = nil
		g.useRoom()
	}
	g.helped.Store(false)
	g.free.Store(true) // last: it hands the group on
}
