package lmcas

import (
	"unsafe"

	"github.com/lmcas/lmcas/internal/race"
)

// A Record is one word's part in a [CompareAndSwap]: the value that the word
// must hold, and the value that it gets. The Change and Expect methods of
// [Word] and [Pointer] make records. A record may be copied and used again.
// The zero Record is not valid.
type Record struct {
	_           [0]func() // not comparable, so that its contents stay ours to change
	compareOnly race.Flag // such a record publishes nothing
	word        location
	values      values
}

// expect returns a record that requires the word to hold v, and leaves it so.
func (l location) expect(v value) Record {
	if l.isPointer() {
		return Record{compareOnly: race.Set(), word: l, values: pointerValues(v.pointer, v.pointer)}
	}
	return Record{compareOnly: race.Set(), word: l, values: integerValues(v.bits, v.bits)}
}

// unpack returns r's values as its word holds them.
func (r *Record) unpack() (old, new value) {
	if r.word.isPointer() {
		old.pointer, new.pointer = r.values.pointers()
	} else {
		old.bits, new.bits = r.values.integers()
	}
	return old, new
}

// A record is a group's copy of a Record, which helpers can read. Its tag, the
// one part that they write, is in group.tags.
//
// It holds its pointers as integers, which the collector does not see. So the
// owner pays for no write barrier, and has nothing to clear afterwards. The
// objects stay alive because the Records do: in the owner's hands until its
// operation ends, and from then on, if anyone has helped, in group.keep. They
// stay in place because that makes them escape, and the heap does not move.
type record struct {
	compareOnly race.Flag
	address     uint64
	old, new    uint64
}

func hide(p unsafe.Pointer) uint64 { return uint64(uintptr(p)) }

// reveal undoes hide, while the object is being kept alive as described above.
//
//go:norace
func reveal(bits uint64) unsafe.Pointer {
	address := uintptr(bits)
	return *(*unsafe.Pointer)(unsafe.Pointer(&address))
}

// hidden returns v as a record holds it.
func (v value) hidden() uint64 { return v.bits | hide(unsafe.Pointer(v.pointer)) }

//go:norace
func (r *record) word() location { return location{reveal(r.address)} }

func (r *record) order() uintptr { return r.word().order() }

// value returns r.old or r.new as the word holds it.
//
//go:norace
func (r *record) value(bits uint64) value {
	if r.word().isPointer() {
		return value{pointer: (*byte)(reveal(bits))}
	}
	return value{bits: bits}
}
