package lmcas

import (
	"unsafe"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/escape"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/sched"
)

// A value is what a word holds: a user's value, an escape code or a mark. The
// half that is not the word's kind is zero. The two cannot share a field,
// because the collector must see every pointer and nothing else.
type value struct {
	bits    uint64
	pointer *byte
}

// decoded returns the user's value for what a word holds, which is no mark.
func (v value) decoded() value { return value{escape.Decode(v.bits), v.pointer} }

// A location is the address of a word of either kind. It is what lets the
// protocol be written once.
//
// For a pointer word it points at the second byte. A field for the kind would
// be plainer than unsafe, but a Record has no word to spare (see proc.Values).
// Checking its conversions would be a tenth of an operation's time under -race.
type location struct{ address unsafe.Pointer }

func integerAt(w *atom.Uint64) location { return location{unsafe.Pointer(w)} }

//go:nocheckptr
func pointerAt(w *atom.Pointer[byte]) location { return location{unsafe.Add(unsafe.Pointer(w), 1)} }

func (l location) isPointer() bool { return uintptr(l.address)&1 != 0 }

//go:nocheckptr
func (l location) integer() *atom.Uint64 { return (*atom.Uint64)(l.address) }

//go:nocheckptr
func (l location) pointer() *atom.Pointer[byte] {
	return (*atom.Pointer[byte])(unsafe.Add(l.address, -1))
}

// first returns the word's first byte, which is its identity to the race detector.
//
//go:nocheckptr
func (l location) first() *byte { return (*byte)(unsafe.Add(l.address, -(uintptr(l.address) & 1))) }

// hidden returns l as a record holds it.
func (l location) hidden() uint64 { return proc.Hide((*byte)(l.address)) }

// order is the key by which all operations sort their words, and 0 for nil.
// Words escape to the heap, so it never changes.
func (l location) order() uintptr {
	if sched.Enabled {
		return sched.Rank(l.address)
	}
	return uintptr(l.address)
}

// pairsWith reports whether l and next are integer words that fill an aligned 16 bytes.
func (l location) pairsWith(next location) bool {
	return uintptr(l.address)%16 == 0 && uintptr(next.address) == uintptr(l.address)+8
}

func (l location) load() value {
	if l.isPointer() {
		return value{pointer: l.pointer().Load()}
	}
	return value{bits: l.integer().Load()}
}

// compareAndSwap changes a pointer only through sync/atomic: bare assembly would
// skip the collector's write barrier.
func (l location) compareAndSwap(old, new value) bool {
	if l.isPointer() {
		return l.pointer().CompareAndSwap(old.pointer, new.pointer)
	}
	return l.integer().CompareAndSwap(old.bits, new.bits)
}

// marked returns what the word holds when it is marked with m.
func (l location) marked(m mark) value {
	if l.isPointer() {
		return value{pointer: m.pointer()}
	}
	return value{bits: m.integer()}
}

func checkWord[W any](w *W) {
	if w == nil {
		panic("lmcas: nil word")
	}
}

// mark returns the mark that v is, if it is one.
func (v value) mark() (m mark, ok bool) {
	if v.bits&(escape.Flag|escape.Mask) == escape.R {
		return mark(v.bits >> escape.Bits), true
	}
	offset := pointerMarkOffset(v.pointer)
	return mark(offset), offset < markCount
}
