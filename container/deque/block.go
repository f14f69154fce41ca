package deque

import (
	"reflect"

	"github.com/lmcas/lmcas"
)

// A side is the front or the back. The two are mirror images, so the code is
// written once.
type side uint

const (
	front side = iota
	back
)

func (s side) opposite() side { return 1 - s }

// A block is part of a deque's slots.
type block[T any] struct {
	// These come first, where they are aligned for the double-word instruction. Every
	// change of the block swaps both.
	ends  lmcas.Word[ends]
	slots lmcas.Word[slots]

	size  int      // its slots: blockSlots, but for the last block of a ring
	homes []box[T] // a box for each slot, unless T is large
	aways [blockSlots]lmcas.Pointer[box[T]]

	toward [2]lmcas.Pointer[block[T]] // in a Deque: its neighbour on each side, or nil
	number int                        // in a Bounded: its place in the ring
}

// largestHome is the size in bytes of the largest value for which a vacant slot keeps room.
const largestHome = 128

func newBlock[T any](size int) *block[T] {
	b := &block[T]{size: size}
	if reflect.TypeFor[T]().Size() <= largestHome {
		b.homes = make([]box[T], size)
	}
	return b
}

// hasHome reports whether the block has a slot i, with a home.
func (b *block[T]) hasHome(i int) bool { return uint(i) < uint(len(b.homes)) }

// An ends says where a deque's ends stand in one block. Its top two bytes are each side's
// boundary, plus one. Boundary i is just before slot i. The other bits count the block's
// changes, so a block whose ends is the same has not changed. A counter belongs in the low
// bits of a word, where it seldom looks like one of lmcas's marks.
type ends uint64

const (
	countBits      = 48
	countMask ends = 1<<countBits - 1
)

// elsewhere is the boundary of an end that is in another block.
const elsewhere = -1

func (e ends) boundary(s side) int { return int(uint8(e>>(countBits+8*(s%2)))) - 1 }

// beside returns the slot just beyond side s's boundary, toward way. It may be outside the
// block, and is negative if that end is elsewhere.
func (e ends) beside(s, way side) int { return e.boundary(s) - 1 + int(way) }

// moved returns e after one more change, which moves side s toward the back by so many slots.
func (e ends) moved(s side, distance int) ends {
	return e&^countMask + ends(distance)<<(countBits+8*(s%2)) + (e+1)&countMask
}

// stepped returns e after side s has passed one slot, toward way.
func (e ends) stepped(s, way side) ends { return e.moved(s, 2*int(way)-1) }

// placed returns e with side s at that boundary.
func (e ends) placed(s side, boundary int) ends { return e.moved(s, boundary-e.boundary(s)) }

// A slots has two bits for the state of each slot of a block.
type slots uint64

// A state says where a slot's value is.
type state uint64

const (
	vacant state = iota
	atHome       // in homes
	away         // in a box of its own, to which aways points
)

func (s slots) state(i int) state { return state(s >> (2 * uint(i) % 64) & 3) }

// toggled returns s with slot i changed from vacant to that state, or back.
func (s slots) toggled(i int, full state) slots { return s ^ slots(full)<<(2*uint(i)%64) }
