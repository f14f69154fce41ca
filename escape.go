package lmcas

import "github.com/lmcas/lmcas/internal/atom"

// A user's value that happens to carry R cannot go into a word as it is. It is
// interned in this table, and the word holds its code. Equal values get equal
// codes, so the protocol never notices.

const (
	escapeBits = 16
	escapeSize = 1 << escapeBits
)

// escapes is a hash set by open addressing. A place goes from zero to a value
// once and stays, so a value is always found before the first empty place.
var escapes [escapeSize]atom.Uint64

// encodeNew returns what a word holds for v. It panics if the table is full.
func encodeNew(v uint64) uint64 {
	if mayCarryGlobalMark(v) {
		return intern(v)
	}
	return v
}

func intern(v uint64) uint64 {
	code, ok := escape(v, true)
	if !ok {
		panic("lmcas: the escape table is full: 65536 distinct stored values have carried the global mark")
	}
	return code
}

// encodeOld is encodeNew for an expected value, which takes no place in the
// table. If it has none, no word holds it at this instant, and ok is false.
func encodeOld(v uint64) (code uint64, ok bool) { return escape(v, false) }

func escape(v uint64, insert bool) (code uint64, ok bool) {
	if !carriesGlobalMark(v) {
		return v, true
	}
	for probe := range uint64(escapeSize) {
		i := (escapeStart(v) + probe) % escapeSize
		held := escapes[i].Load()
		if held == 0 {
			if !insert {
				break
			}
			escapes[i].CompareAndSwap(0, v)
			held = escapes[i].Load() // v, or what beat us to it, which may be v too
		}
		if held == v {
			return escapeBit | i<<globalBits | globalMark, true
		}
	}
	return 0, false
}

// escapeStart is where the search for v begins (Fibonacci hashing).
func escapeStart(v uint64) uint64 { return v >> globalBits * 0x9E3779B97F4A7C15 >> (64 - escapeBits) }

// decoded is decode for either kind of word.
func (v value) decoded() value { return value{decode(v.bits), v.pointer} }

// decode returns the user's value for what a word holds, which is no mark.
func decode(code uint64) uint64 {
	if carriesGlobalMark(code) {
		return escapes[code>>globalBits%escapeSize].Load()
	}
	return code
}
