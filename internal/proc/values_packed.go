//go:build (amd64 || arm64) && !purego

package proc

import "unsafe"

// Values is two integers or two pointers, in three machine words.
//
// The compiler keeps a struct in registers only up to four words. A five-word
// lmcas.Record is built in memory and copied with wider loads, which stall on the
// stores before them. Yet the collector must see both of a pointer record's
// values. So the second integer travels in the two pointer fields, 32 bits in
// each, on top of an address that no memory has.
//
// This breaks package unsafe's rules, by which a pointer points into an object. It
// works because the collector, its write barrier and the stack copier all pass
// over a large address that is not theirs, as they must for C's memory.
type Values struct {
	oldBits  uint64
	old, new unsafe.Pointer
}

// nowhere is far outside the address space of both architectures.
const nowhere = 1 << 63

func Integers(old, new uint64) Values {
	return Values{old, unsafe.Add(nil, nowhere|new>>32), unsafe.Add(nil, nowhere|uint64(uint32(new)))}
}

func Pointers(old, new *byte) Values { return Values{0, unsafe.Pointer(old), unsafe.Pointer(new)} }

func (v Values) Integers() (old, new uint64) {
	return v.oldBits, uint64(uintptr(v.old))<<32 | uint64(uint32(uintptr(v.new)))
}

func (v Values) Pointers() (old, new *byte) { return (*byte)(v.old), (*byte)(v.new) }
