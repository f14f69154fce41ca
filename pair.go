package lmcas

import (
	"github.com/lmcas/lmcas/internal/machine"
	"github.com/lmcas/lmcas/internal/race"
)

// A Uint64Pair is two uint64 values that are read and written together. The
// zero value is (0, 0), and it may be placed anywhere.
//
// On amd64 and arm64 each method is a double-word instruction. Elsewhere, and
// under the purego tag, it is a two-word operation, and as lock-free as those.
//
// A Uint64Pair must not be copied or overwritten after first use.
type Uint64Pair struct {
	// The instruction faults unless its operand is aligned to 16 bytes, and Go
	// promises only 8. Two of any three words are. With the instruction they hold
	// raw values, never marks or escape codes.
	words [3]Uint64
}

func (p *Uint64Pair) aligned() (first, second *Uint64) {
	checkWord(p)
	if p.words[0].location().pairsWith(p.words[1].location()) {
		return &p.words[0], &p.words[1]
	}
	return &p.words[1], &p.words[2]
}

// Load returns the two values.
func (p *Uint64Pair) Load() (v1, v2 uint64) {
	first, second := p.aligned()
	if !hasPair {
		var buffer [2]uint64
		values := Snapshot(buffer[:0], first, second)
		return values[0], values[1]
	}
	if machine.HasPairLoad {
		v1, v2 = loadPair(&first.bits)
	} else {
		v1, v2 = exchangePair(&first.bits, 0, 0, 0, 0)
	}
	race.Acquire(first)
	return v1, v2
}

// Store sets the two values.
func (p *Uint64Pair) Store(v1, v2 uint64) { p.Swap(v1, v2) }

// Swap sets the two values and returns those that it replaced.
func (p *Uint64Pair) Swap(new1, new2 uint64) (old1, old2 uint64) {
	first, second := p.aligned()
	for {
		// A torn guess does no harm: it only fails to compare.
		if hasPair {
			old1, old2 = first.bits.Load(), second.bits.Load()
		} else {
			old1, old2 = first.Load(), second.Load()
		}
		if p.CompareAndSwap(old1, old2, new1, new2) {
			return old1, old2
		}
	}
}

// CompareAndSwap sets the values to new1 and new2 if they are old1 and old2,
// and reports whether it did.
func (p *Uint64Pair) CompareAndSwap(old1, old2, new1, new2 uint64) (swapped bool) {
	first, second := p.aligned()
	if !hasPair {
		return CompareAndSwap(first.Change(old1, new1), second.Change(old2, new2))
	}
	if race.Enabled { // which must not take a failure for a write
		if v1, v2 := p.Load(); v1 != old1 || v2 != old2 {
			return false
		}
		race.Release(first)
	}
	seen1, seen2 := exchangePair(&first.bits, old1, old2, new1, new2)
	race.Acquire(first)
	return seen1 == old1 && seen2 == old2
}
