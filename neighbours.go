package lmcas

import (
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/machine"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// This file is the fast path for two integer words that fill an aligned 16 bytes. They need no group.

// neighbours reports whether one instruction can swap the two words, in either order.
func neighbours(a, b location) bool {
	return uintptr(a.address)^uintptr(b.address) == 8 && !a.isPointer() && hasPair && !race.Enabled
}

// swapPair swaps two neighbours. The instruction also fails on a mark, so only
// success is final.
func swapPair(a, b *Record) bool {
	if uintptr(a.word.address) > uintptr(b.word.address) {
		a, b = b, a
	}
	oldA, newA := a.values.Integers()
	oldB, newB := b.values.Integers()
	if mayCarryGlobalMark(oldA) || mayCarryGlobalMark(newA) || mayCarryGlobalMark(oldB) || mayCarryGlobalMark(newB) {
		return false
	}
	seenA, seenB := exchangePair(a.word.integer(), oldA, oldB, newA, newB)
	return seenA == oldA && seenB == oldB
}

// loadNeighbours is one load of both words.
func loadNeighbours(a, b location) (_, _ uint64) {
	if a.pairsWith(b) {
		return loadPair(a.integer())
	}
	second, first := loadPair(b.integer())
	return first, second
}

// loadPair loads the words that exchangePair swaps. It needs machine.HasPairLoad.
func loadPair(first *atom.Uint64) (v1, v2 uint64) {
	if sched.Enabled {
		sched.Point(sched.Load, first)
	}
	return machine.LoadPair(first)
}
