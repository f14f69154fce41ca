package mcas

import (
	"math/bits"
	"slices"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/scratch"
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
	used     int      // entries that this run has named
	borrowed *buffers // where to put a long table's buffers back

	entryRoom  [linearEntries]entry
	recordRoom [linearEntries]lmcas.Record
}

type buffers struct {
	entries []entry
	records []lmcas.Record // for commit

	// index is a hash table by open addressing, at most half full, of places in
	// entries plus one. Unlike a map, it is emptied in time proportional to its use.
	index []int32
}

var longBuffers scratch.LargePool[buffers]

// use returns the place of c's entry, which it adds if need be, and counts as used.
func (t *table) use(c *cell) int {
	i, n := 0, len(t.entries)
	if t.borrowed == nil {
		for i < n && t.entries[i].cell != c {
			i++
		}
		if i == n && n < cap(t.entries) {
			t.entries = t.entries[:n+1]
			t.entries[n].cell = c
		} else if i == n {
			i = t.find(c)
		}
	} else if i = t.used; i >= n || t.entries[i].cell != c { // a rerun usually names its captured cells in order
		i = t.find(c)
	}
	if e := &t.entries[i]; !e.used {
		e.used = true
		t.used++
	}
	return i
}

// find is use for a table that is new, full or long.
func (t *table) find(c *cell) int {
	n := len(t.entries)
	if t.borrowed == nil {
		if n == 0 {
			t.entries, t.records = append(t.entryRoom[:0], entry{cell: c}), t.recordRoom[:0]
			return 0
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
	if t.borrowed = longBuffers.Get(1); t.borrowed == nil {
		t.borrowed = new(buffers)
	}
	short := t.entries
	t.buffers = *t.borrowed
	t.entries = append(t.entries, short...)
	clear(short)
}

// takeRecords returns room for a record of each entry, which empty will clear.
func (t *table) takeRecords() []lmcas.Record {
	t.records = slices.Grow(t.records, len(t.entries))[:len(t.entries)]
	return t.records[:0]
}

// empty removes the entries, and lets go of everything that they pointed to.
func (t *table) empty() {
	clear(t.entries)
	clear(t.records)
	clear(t.index)
	t.entries = t.entries[:0] // one by one, so that the compiler stores only the lengths
	t.records = t.records[:0]
	t.index = t.index[:0]
	t.used = 0
}

// shrink makes an empty table short again.
func (t *table) shrink() {
	if t.borrowed != nil {
		*t.borrowed = t.buffers
		longBuffers.Put(1, t.borrowed)
		t.buffers, t.borrowed = buffers{}, nil
	}
}
