//go:build !purego && !race && !lmcas_sched

package lmcas

import (
	"github.com/lmcas/lmcas/internal/machine"
	"github.com/lmcas/lmcas/internal/proc"
)

// prepare does for a filled group what the assembly cannot, and goes on with it.
func (g *group) prepare() outcome {
	if g.found&uint32(unsorted) != 0 && !g.sortMany() {
		return declined
	}
	if g.found&pointerWords != 0 {
		if !knownCollector {
			return g.commit()
		}
		if proc.Marking() {
			g.shade()
		}
	}
	return commitPrepared(g)
}

// shade tells the collector of the writes that the assembly is about to make. Marks
// are no objects, so a word's two writes count as one, from old to new. A check writes nothing.
func (g *group) shade() {
	records := g.records[:g.marks]
	for i := range records {
		if r := &records[i]; r.word().isPointer() && (proc.MayPoint(r.old) || proc.MayPoint(r.new)) {
			proc.Shade(&g.shaded, r.old, r.new)
		}
	}
}

// sortMany sorts more records than insertion could in good time. It fails if a word is
// repeated, or is 16 GiB from the first.
func (g *group) sortMany() bool {
	records := g.records[:g.marks]
	if g.found&checkLast != 0 {
		records = g.records
	}
	s := &g.sorting
	if !keysOf(records, s.keys[:len(records)]) || !machine.Rank(&s.keys, &s.ranks, len(records)) {
		return false
	}
	for i := range copy(s.records[:], records) {
		g.room[uint(s.ranks[i])%roomRecords] = s.records[i]
	}
	return true
}

// sortMany must be able to take a whole room.
const _ uint = machine.MostRanked - roomRecords

// keysOf gives each record its distance in words from the first, and reports whether they all fit.
func keysOf(records []record, keys []int32) bool {
	first, lost := records[0].address&^1, int64(0) // a pointer word's address is one too high
	keys = keys[:len(records)]
	for i := range records {
		distance := int64(records[i].address-first) >> 3
		keys[i] = int32(distance)
		lost |= distance ^ int64(int32(distance))
	}
	return lost == 0
}
