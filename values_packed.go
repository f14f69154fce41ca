//go:build (amd64 || arm64) && !purego

package lmcas

import "unsafe"

// values is a Record's old and new, in three machine words.
//
// The compiler keeps a struct in registers only up to four words. A five-word
// Record is built in memory and copied with wider loads, which stall on the
// stores before them; that makes a two-word operation a quarter slower. Yet the
// collector must see both of a pointer record's values. So an integer record's
// new travels in the two pointer fields, 32 bits in each, on top of an address
// that no memory has. The collector ignores those as it ignores pointers to C
// memory, and nothing dereferences them.
type values struct {
	oldBits  uint64
	old, new unsafe.Pointer
}

// nowhere is far outside the address space of both architectures.
const nowhere = 1 << 63

func integerValues(old, new uint64) values {
	return values{old, unsafe.Add(nil, nowhere|new>>32), unsafe.Add(nil, nowhere|uint64(uint32(new)))}
}

func pointerValues(old, new *byte) values { return values{0, unsafe.Pointer(old), unsafe.Pointer(new)} }

func (v values) integers() (old, new uint64) {
	return v.oldBits, uint64(uintptr(v.old))<<32 | uint64(uint32(uintptr(v.new)))
}

func (v values) pointers() (old, new *byte) { return (*byte)(v.old), (*byte)(v.new) }
