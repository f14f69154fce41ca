package lmcas

import (
	"math/rand/v2"
	"unsafe"

	"github.com/lmcas/lmcas/internal/proc"
)

// An integer word whose low 40 bits are the global mark value R holds no user
// value, but a mark or an escape code (see escape.go):
//
//	63  62  61       50 49      40 39              0
//	 0   0  G (group)   T (thread)        R            a mark
//	 1      index in the escape table     R            an escape code
//
// R takes the low bits. In the high ones, a counter or a clock would sweep
// through millions of colliding values in a row.
//
// In a pointer word, a mark is the address of byte G|T of pointerMarks.
const (
	globalBits = 40
	threadBits = 10
	groupBits  = 12

	globalMask = 1<<globalBits - 1
	escapeBit  = 1 << 63
	markCount  = 1 << (groupBits + threadBits)

	_ uint = 1<<threadBits - 1 - proc.Count // every thread, and the owner, has a T
)

// globalMark is R. It is random so that no input can be chosen to hit it, and
// odd so that zero, which is also the integer half of every pointer, never does.
var globalMark = rand.Uint64()&globalMask | 1

// globalFilter is the low half of a word that carries R.
var globalFilter = uint32(globalMark)

// pointerMarks is never touched, so it costs only address space. Its first and
// last bytes are no marks, because a zero-size variable next door may share
// their address.
var pointerMarks [1 + markCount + 1]byte

var firstPointerMark = uintptr(unsafe.Pointer(&pointerMarks[1]))

// A mark is G|T: the group that has taken a word, and the thread that did it.
// T is 0 for the group's owner, and one more than its id for a helper.
type mark uint32

func ownerMark(group int) mark { return mark(group << threadBits) }

func (m mark) group() int { return int(m >> threadBits) }

// by returns the mark that helper t places for m's group.
func (m mark) by(t thread) mark { return ownerMark(m.group()) | mark(t+1) }

// integer returns m as an integer word holds it.
func (m mark) integer() uint64 { return uint64(m)<<globalBits | globalMark }

// pointer returns m as a pointer word holds it.
func (m mark) pointer() *byte { return &pointerMarks[1+m%markCount] }

// carriesGlobalMark reports whether v's low bits are R.
func carriesGlobalMark(v uint64) bool { return v&globalMask == globalMark }

// mayCarryGlobalMark is the fast paths' one-instruction filter for carriesGlobalMark.
func mayCarryGlobalMark(v uint64) bool { return uint32(v) == globalFilter }

// pointerMarkOffset is below markCount only if p is a mark, and is then that mark.
func pointerMarkOffset(p *byte) uintptr { return uintptr(unsafe.Pointer(p)) - firstPointerMark }

// mark returns the mark that v is, if it is one.
func (v value) mark() (m mark, ok bool) {
	if v.bits&(escapeBit|globalMask) == globalMark {
		return mark(v.bits >> globalBits), true
	}
	offset := pointerMarkOffset(v.pointer)
	return mark(offset), offset < markCount
}
