package mcas

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/race"
)

// An entry is what a log knows of one cell.
type entry struct {
	cell     *cell
	seen     *box // if read or captured
	written  *box // or nil
	used     bool // by this run
	read     bool
	captured bool
}

// A table is a log's entries, found by cell, and its memory. A short one is
// searched, and lives in the log; a long one is indexed, and borrows.
type table struct {
	buffers
	borrowed *buffers // where to put a long table's buffers back

	entryRoom  [linearEntries]entry
	recordRoom [linearEntries]lmcas.Record
}

type buffers struct {
	entries []entry
	records []lmcas.Record // for commit

	// index is a hash table by open addressing, at most half full, of places in
	// entries plus one. A map takes three times as long.
	index []int32
}

// longBuffers may be large, so the collector must be able to take them back.
var longBuffers sync.Pool

// find returns the place of c's entry, which it adds if need be.
func (t *table) find(c *cell) int {
	n := len(t.entries)
	if t.borrowed == nil {
		for i := range t.entries {
			if t.entries[i].cell == c {
				return i
			}
		}
		if n < linearEntries {
			t.entries, t.records = t.entryRoom[:n+1], t.recordRoom[:0]
			t.entries[n].cell = c
			return n
		}
		t.borrow()
	}
	if 2*n >= len(t.index) {
		size := 4 << bits.Len(uint(n))
		t.index = slices.Grow(emptied(t.index), size)[:size]
		for i := range t.entries {
			*t.slot(t.entries[i].cell) = int32(i + 1)
		}
	}
	slot := t.slot(c)
	if *slot == 0 {
		t.entries, *slot = append(t.entries, entry{cell: c}), int32(n+1)
	}
	return int(*slot - 1)
}

// slot returns where c is in the index, or else where it belongs.
func (t *table) slot(c *cell) *int32 {
	mask := uint64(len(t.index) - 1)
	for i := hazard.AddressOf(c).Hash() >> bits.LeadingZeros64(mask); ; i++ {
		if slot := &t.index[i&mask]; *slot == 0 || t.entries[*slot-1].cell == c {
			return slot
		}
	}
}

func (t *table) borrow() {
	if t.borrowed, _ = longBuffers.Get().(*buffers); t.borrowed == nil {
		t.borrowed = new(buffers)
	}
	short := t.entries
	t.buffers = *t.borrowed
	t.entries = append(t.entries, short...)
	clear(short)
}

// empty removes the entries, and lets go of everything that they pointed to.
func (t *table) empty() {
	t.entries, t.records, t.index = emptied(t.entries), emptied(t.records), emptied(t.index)
}

// shrink makes an empty table short again.
func (t *table) shrink() {
	if t.borrowed != nil {
		if *t.borrowed = t.buffers; !race.Enabled { // see package scratch
			longBuffers.Put(t.borrowed)
		}
		t.buffers, t.borrowed = buffers{}, nil
	}
}
