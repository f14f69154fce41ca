package lmcas

import (
	"github.com/lmcas/lmcas/internal/hook"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// A Record is one word's part in a [CompareAndSwap]: the value that the word
// must hold, and the value that it gets. The Change and Expect methods of
// [Word], [Pointer], [Bool] and [Float64] make records. A record may be copied
// and used again. The zero Record is not valid.
type Record struct {
	_           [0]func() // not comparable, so that its contents stay ours to change
	compareOnly race.Flag // such a record publishes nothing
	word        location
	values      proc.Values
}

// change returns a record for a word of either kind.
func (l location) change(old, new value) Record {
	if l.isPointer() {
		return Record{word: l, values: proc.Pointers(old.pointer, new.pointer)}
	}
	return Record{word: l, values: proc.Integers(old.bits, new.bits)}
}

// expect returns a record that requires the word to hold v, and leaves it so.
func (l location) expect(v value) Record {
	r := l.change(v, v)
	r.compareOnly = race.Set()
	return r
}

// unpack returns r's values.
func (r *Record) unpack() (old, new value) {
	if r.word.isPointer() {
		old.pointer, new.pointer = r.values.Pointers()
	} else {
		old.bits, new.bits = r.values.Integers()
	}
	return old, new
}

// A record is a group's copy of a Record, which helpers can read. Its tag, the
// one part that they write, is in the group's tags.
//
// It hides its pointers from the collector, on the terms of proc.Reveal. So
// assembly may write it, and the owner pays for no write barrier and has nothing to
// clear afterwards. The objects stay alive in the caller's hands until its
// operation ends, and from then on, if anyone has helped, in the group's keep.
type record struct {
	compareOnly race.Flag
	address     uint64
	old, new    uint64
}

// hidden returns v as a record holds it.
func (v value) hidden() uint64 { return v.bits | proc.Hide(v.pointer) }

//go:norace
func (r *record) word() location { return location{proc.Reveal(r.address)} }

func (r *record) order() uintptr { return r.word().order() }

// value returns r.old or r.new as the word holds it.
//
//go:norace
func (r *record) value(bits uint64) value {
	if r.word().isPointer() {
		return value{pointer: (*byte)(proc.Reveal(bits))}
	}
	return value{bits: bits}
}

// unchanged is the new value of a check: see package hook.
var unchanged = hook.Unchanged[byte]()

// findings is what fill has learnt about an operation before it starts.
type findings uint8

const (
	nilWord   findings = 1 << iota // fill stopped at a nil word
	unsorted                       // a word is repeated or out of order
	mayEscape                      // a value may carry the global mark
	differs                        // a word held a value other than its old
)

// Flags of swapWords. The assembly keeps them in one register with findings.
const (
	pointerWords = 1 << (8 + iota)
	checkLast    // a snapshot: the highest word is a check
	loadFirst    // put the integer words' values in old, which is also new
)

// fill copies from into to, which is as long, and returns how many of the records
// are not checks. Unlike work between two locked instructions, work before the
// first hides behind nothing, so this one pass does all of the usual case's checking too.
//
//go:norace
func fill(to []record, from []Record) (marks int, found findings) {
	var last uintptr
	for i := range from {
		word, r := from[i].word, &to[i]
		if word.order() == 0 {
			return marks, found | nilWord
		}
		old, new := from[i].unpack()
		r.compareOnly, r.address, r.old, r.new = from[i].compareOnly, word.hidden(), old.hidden(), new.hidden()
		if new.pointer == unchanged {
			r.compareOnly = race.Set()
			continue
		}
		marks++
		if word.order() <= last {
			found |= unsorted
		}
		last = word.order()
		if mayCarryGlobalMark(old.bits) || mayCarryGlobalMark(new.bits) {
			found |= mayEscape
		}
		if v := word.load(); v != old && !mayCarryGlobalMark(v.bits) && pointerMarkOffset(v.pointer) >= markCount {
			found |= differs
		}
	}
	return marks, found
}
