package mcas

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/scratch"
)

// An entry is what a log knows of one cell.
type entry struct {
	cell     *cell
	seen     *box  // if read or captured
	written  *box  // or nil
	awaited  int32 // a place in the log's awaits plus one, if an Await has refused it
	used     bool  // by this run
	read     bool
	gotten   bool // read other than by an Await that refused
	captured bool
}

// A table is a log's entries, found by cell. A short one is searched, and lives in
// its room; a long one is indexed, and borrows its memory.
type table struct {
	entries  []entry
	used     int // entries that this run has named
	borrowed *buffers
	room     [linearEntries]entry
}

// A buffers is zero while it is in the pool.
type buffers struct {
	entries []entry

	// index is a hash table by open addressing, at most half full, of places in
	// entries plus one.
	index []int32
}

var longBuffers scratch.LargePool[buffers]

// place returns the index of one of the entries.
func (t *table) place(e *entry) int {
	return int((proc.Hide(e) - proc.Hide(&t.entries[0])) / uint64(unsafe.Sizeof(*e)))
}

// lookUp returns the entry of the cell at that address, or nil.
func (t *table) lookUp(address uint64) *entry {
	if t.borrowed != nil {
		if slot := t.slot(address); *slot != 0 {
			return &t.entries[*slot-1]
		}
		return nil
	}
	for i := range t.entries {
		if e := &t.entries[i]; proc.Hide(e.cell) == address {
			return e
		}
	}
	return nil
}

// find returns c's entry, which it adds if need be.
func (t *table) find(c *cell) *entry {
	n := len(t.entries)
	if t.used < n && t.entries[t.used].cell == c { // a rerun usually names its cells in order
		return &t.entries[t.used]
	}
	if t.borrowed == nil || n == cap(t.entries) {
		if e := t.lookUp(proc.Hide(c)); e != nil {
			return e
		} else if n < cap(t.entries) {
			t.entries = append(t.entries, entry{cell: c})
			return &t.entries[n]
		}
		t.grow()
	}
	slot := t.slot(proc.Hide(c))
	if *slot == 0 {
		t.entries, *slot = append(t.entries, entry{cell: c}), int32(n+1)
	}
	return &t.entries[*slot-1]
}

// slot returns where the cell at that address is in the index, or else where it belongs.
func (t *table) slot(address uint64) *int32 {
	index := t.borrowed.index
	mask := uint64(len(index) - 1)
	for i := hazard.Address(address).Hash() >> bits.LeadingZeros64(mask); ; i++ {
		if slot := &index[i&mask]; *slot == 0 || proc.Hide(t.entries[*slot-1].cell) == address {
			return slot
		}
	}
}

// grow moves the entries to buffers four times as large.
func (t *table) grow() {
	n := len(t.entries)
	size := 4 * max(n, 1)
	larger := longBuffers.Get(size)
	if larger == nil {
		larger = &buffers{make([]entry, scratch.Room(size)), make([]int32, 2*scratch.Room(size))}
	}
	scratch.Copy(larger.entries, t.entries)
	used := t.used
	t.empty()
	t.giveBack()
	t.entries, t.used, t.borrowed = larger.entries[:n], used, larger
	t.reindex()
}

func (t *table) reindex() {
	for i := range t.entries {
		*t.slot(proc.Hide(t.entries[i].cell)) = int32(i + 1)
	}
}

// dropUnused removes the entries of a long table that this run has not named.
func (t *table) dropUnused() {
	t.entries = slices.DeleteFunc(t.entries, func(e entry) bool { return !e.used })
	scratch.Clear(t.borrowed.index)
	t.reindex()
}

// empty removes the entries, and lets go of everything that they pointed to.
func (t *table) empty() {
	if t.borrowed != nil && len(t.entries) > 0 {
		scratch.Clear(t.entries)
		scratch.Clear(t.borrowed.index)
		t.entries = t.entries[:0]
	}
	t.emptyRoom()
}

// emptyRoom is empty for a short table.
//
//go:norace
func (t *table) emptyRoom() {
	for entries, i := t.entries, 0; i < len(entries); i++ { // not clear, which is a call
		entries[i] = entry{}
	}
	t.entries, t.used = t.entries[:0], 0
}

// giveBack makes an empty table short again.
func (t *table) giveBack() {
	if t.borrowed != nil {
		longBuffers.Put(len(t.borrowed.entries), t.borrowed)
		t.entries, t.borrowed = t.room[:0], nil
	}
}
