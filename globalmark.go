package lmcas

import (
	"unsafe"

	"github.com/lmcas/lmcas/internal/escape"
)

// In an integer word, a mark is the global mark value R, which package escape
// keeps users' values from carrying, and two ids:
//
//	63  62  61       50 49      40 39              0
//	 0   0  G (group)   T (helper)        R
//
// In a pointer word, a mark is the address of byte G|T of pointerMarks.
const (
	helperBits = 10
	groupBits  = 12
	markCount  = 1 << (groupBits + helperBits)
)

// globalFilter is the low half of a word that carries R.
var globalFilter = uint32(escape.R)

// pointerMarks is never touched, so it costs only address space. Its first and
// last bytes are no marks, because a zero-size variable next door may share
// their address.
var pointerMarks [1 + markCount + 1]byte

var firstPointerMark = uintptr(unsafe.Pointer(&pointerMarks[1]))

// A mark is G|T: the group that has taken a word, and the thread that did it.
// T is 0 for the group's owner.
type mark uint32

func ownerMark(group int) mark { return mark(group << helperBits) }

func (m mark) group() int { return int(m >> helperBits) }

// A helper is the id of a goroutine that is helping.
type helper int

// by returns the mark that helper h places for m's group.
func (m mark) by(h helper) mark { return ownerMark(m.group()) | mark(h) }

// integer returns m as an integer word holds it.
func (m mark) integer() uint64 { return escape.Colliding(uint32(m)) }

// pointer returns m as a pointer word holds it.
func (m mark) pointer() *byte { return &pointerMarks[1+m%markCount] }

// mayCarryGlobalMark is the fast paths' one-instruction filter for values whose low bits are R.
func mayCarryGlobalMark(v uint64) bool { return uint32(v) == globalFilter }

// pointerMarkOffset is below markCount only if p is a mark, and is then that mark.
func pointerMarkOffset(p *byte) uintptr { return uintptr(unsafe.Pointer(p)) - firstPointerMark }
