package txlog

import (
	"math/bits"
	"unsafe"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/scratch"
)

// An entry is what a log knows of one variable.
type entry = cell.Access

// A table is a log's entries, found by variable. A short one is searched, and lives in
// its room; a long one is indexed, and borrows its memory.
type table struct {
	entries  []entry
	borrowed *buffers
	room     [linearEntries]entry
}

// A buffers is zero while it is in the pool.
type buffers struct {
	entries []entry

	// index is a hash table by open addressing, at most half full, of positions in
	// entries plus one.
	index []int32
}

var longBuffers scratch.LargePool[buffers]

// position returns the index of one of the entries.
func (t *table) position(e *entry) int {
	return int((proc.Hide(e) - proc.Hide(&t.entries[0])) / uint64(unsafe.Sizeof(*e)))
}

// search returns c's entry in a short table, or nil.
func (t *table) search(c *cell.Cell) *entry {
	entries := t.entries
	for i := range entries {
		if entries[i].Cell == c {
			return &entries[i]
		}
	}
	return nil
}

func (t *table) hasRoom() bool { return len(t.entries) < cap(t.entries) }

// add appends an entry, for which there is room, and does not index it.
func (t *table) add(c *cell.Cell) *entry {
	n := len(t.entries)
	t.entries = t.entries[:n+1]
	e := &t.entries[n]
	e.Cell = c
	return e
}

// lookUp returns the entry of the variable at that address, or nil.
func (t *table) lookUp(address uint64) *entry {
	if t.borrowed != nil {
		if slot := t.slot(address); *slot != 0 {
			return &t.entries[*slot-1]
		}
		return nil
	}
	for i := range t.entries {
		if e := &t.entries[i]; proc.Hide(e.Cell) == address {
			return e
		}
	}
	return nil
}

// find returns c's entry, which it adds if need be. Adding may move the others.
func (t *table) find(c *cell.Cell) *entry {
	n := len(t.entries)
	if t.borrowed == nil || !t.hasRoom() {
		if e := t.lookUp(proc.Hide(c)); e != nil {
			return e
		}
		if t.hasRoom() {
			return t.add(c)
		}
		t.grow()
	}
	slot := t.slot(proc.Hide(c))
	if *slot == 0 {
		t.add(c)
		*slot = int32(n + 1)
	}
	return &t.entries[*slot-1]
}

// slot returns where the variable at that address is in the index, or else where it belongs.
func (t *table) slot(address uint64) *int32 {
	index := t.borrowed.index
	mask := uint64(len(index) - 1)
	for i := hazard.Address(address).Hash() >> bits.LeadingZeros64(mask); ; i++ {
		if slot := &index[i&mask]; *slot == 0 || proc.Hide(t.entries[*slot-1].Cell) == address {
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
	t.empty()
	t.giveBack()
	t.entries, t.borrowed = larger.entries[:n], larger
	for i := range t.entries {
		*t.slot(proc.Hide(t.entries[i].Cell)) = int32(i + 1)
	}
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
func (t *table) emptyRoom() {
	entries := t.entries
	for i := 0; i < len(entries); i++ { // not clear, which is a call
		entries[i] = entry{}
	}
	t.entries = t.entries[:0]
}

// giveBack makes an empty table short again.
func (t *table) giveBack() {
	if t.borrowed != nil {
		longBuffers.Put(len(t.borrowed.entries), t.borrowed)
		t.entries, t.borrowed = t.room[:0], nil
	}
}
