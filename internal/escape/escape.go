// Package escape lets a word hold all 2^64 values, though marks need some of them.
//
// A word whose low 40 bits are the global mark value R holds a mark or an escape
// code. A user's value that happens to carry R is interned in a table, and the
// word holds its code. Equal values get equal codes, so the protocol never notices.
//
//	63  62                    40 39              0
//	 0   a mark                         R
//	 1   an index in the table          R
//
// R takes the low bits. In the high ones, a counter or a clock would sweep
// through millions of colliding values in a row.
package escape

import (
	"math/rand/v2"
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/atom"
)

const (
	Bits = 40 // of R
	Mask = 1<<Bits - 1
	Flag = 1 << 63 // of a code

	sizeBits = 16
	Size     = 1 << sizeBits // of the table
)

// R is random so that no input can be chosen to hit it, and odd so that zero,
// which is also the integer half of every pointer, never does.
var R = rand.Uint64()&Mask | 1

// table is a hash set by open addressing. A place goes from zero to a value
// once and stays, so a value is always found before the first empty place.
var table [Size]atom.Uint64

// Colliding returns the nth of the 2^24 values that carry R.
func Colliding(n uint32) uint64 { return uint64(n)<<Bits | R }

// Intern returns what a word holds for v. It panics if the table is full.
func Intern(v uint64) uint64 {
	code, ok := find(v, true)
	if !ok {
		panic("lmcas: the escape table is full: 65536 distinct stored values have carried the global mark")
	}
	return code
}

// Lookup is Intern for an expected value, which takes no place in the table. If it
// has none, no word holds it at this instant, and ok is false.
func Lookup(v uint64) (code uint64, ok bool) { return find(v, false) }

func find(v uint64, insert bool) (code uint64, ok bool) {
	if v&Mask != R {
		return v, true
	}
	for probe := range uint64(Size) {
		i := (start(v) + probe) % Size
		held := table[i].Load()
		if held == 0 {
			if !insert {
				break
			}
			table[i].CompareAndSwap(0, v)
			held = table[i].Load() // v, or what beat us to it, which may be v too
		}
		if held == v {
			return Flag | i<<Bits | R, true
		}
	}
	return 0, false
}

// start is where the search for v begins (Fibonacci hashing).
func start(v uint64) uint64 { return v >> Bits * 0x9E3779B97F4A7C15 >> (64 - sizeBits) }

// Decode returns the user's value for what a word holds, which is no mark.
func Decode(code uint64) uint64 {
	if code&Mask == R {
		return table[code>>Bits%Size].Load()
	}
	return code
}

// Clear is for tests, after which no word that holds a code may be used.
func Clear() { clear(table[:]) }
