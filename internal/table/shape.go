package table

import (
	"math/bits"
	"slices"
	"unsafe" // a segment has no type, so that a root needs none

	"github.com/lmcas/lmcas/internal/cell"
)

// A size is a number of buckets. A hash's last bits are the index of its bucket. With
// 2^depth+n buckets, the first n have been split, and they and the last n are one deeper.
type size struct {
	buckets uint32
	depth   uint8

	// These are not part of it, but use its padding.
	fewest uint8 // buckets that there should be
	traits       // together, since the compiler keeps no more than four fields in registers
}

type traits struct {
	pointers  bool // an entry holds some; constant
	shrinking bool // the last step was a merge
}

func (s *size) setBuckets(n uint32) {
	s.shrinking = n < s.buckets
	s.buckets, s.depth = n, uint8(bits.Len32(n)-1)
}

// mayRunDry reports whether the table is losing keys, and has so few left that all might
// go with no look. It would then keep its buckets.
func (s size) mayRunDry() bool {
	return s.shrinking && stripedFrom < s.buckets && s.buckets < dryBuckets
}

// mask has the bits that the shallower buckets go by.
func (s size) mask() uint64 { return 1<<(s.depth&63) - 1 }

// next returns the index of the bucket that splits next. Its other half comes after the last.
func (s size) next() uint64 { return uint64(s.buckets) & s.mask() }

// lastSplit returns the indexes of the two buckets that merge next.
func (s size) lastSplit() (lower, upper uint64) {
	s.setBuckets(s.buckets - 1)
	return s.next(), uint64(s.buckets)
}

func (s size) indexOf(hash uint64) uint64 {
	mask := s.mask()
	index := hash & (2*mask + 1)
	exists := uint64(int64(index-uint64(s.buckets)) >> 63) // all ones or none: a branch could not be predicted
	return index & (mask | exists)
}

// depthOf returns that of the bucket that covers hash.
func (s size) depthOf(hash uint64) uint {
	depth := uint(s.depth)
	if hash&s.mask() < s.next() {
		depth++
	}
	return depth
}

// A shape is the value of a shape's variable.
type shape struct {
	// segments has the first bucket of each. The slice never changes. A segment is
	// dropped only with all its buckets dead, and they stay so.
	segments []unsafe.Pointer

	size
}

// mostBuckets have room for nine billion keys. Any more go in chains.
const mostBuckets = 1 << 31

// segmentOf returns the segment that has the bucket of that index, and its length. That is a
// power of two, near the square root of the index. So neither a segment nor the list of
// them is ever much to allocate at once.
func segmentOf(index uint64) (segment, length uint64) {
	shift := uint(bits.Len64(index<<1|1)-1) / 2 & 63 // half the index's length, with no test for zero
	length = 1 << shift
	return index>>shift + length - 1, length
}

// variableAt returns the bucket of that index. B is the type of a bucket.
func variableAt[B any](segments []unsafe.Pointer, index uint64) *cell.Inline[B] {
	segment, length := segmentOf(index)
	offset := uintptr(index&(length-1)) * unsafe.Sizeof(cell.Inline[B]{})
	return (*cell.Inline[B])(unsafe.Add(segments[segment], offset))
}

// halvesOfNext returns the bucket that splits next, and the dead one that takes half of it.
func halvesOfNext[B any](s *shape) (lower, upper *cell.Var[B]) {
	return &variableAt[B](s.segments, s.next()).Var, &variableAt[B](s.segments, uint64(s.buckets)).Var
}

// hasRoom reports whether there is a dead bucket for the next split.
func (s *shape) hasRoom() bool {
	segment, _ := segmentOf(uint64(s.buckets))
	return segment < uint64(len(s.segments))
}

// addSegment makes that room. Its buckets have never been written, so the split that
// brings one to life also stamps it.
func addSegment[B any](s *shape) {
	_, length := segmentOf(uint64(s.buckets))
	segment := make([]cell.Inline[B], length)
	for i := range segment {
		segment[i].Prepare()
	}
	s.segments = slices.Concat(s.segments, []unsafe.Pointer{unsafe.Pointer(&segment[0])})
}

// trim drops the segments that have no live bucket.
func (s *shape) trim() {
	if last, _ := segmentOf(uint64(s.buckets) - 1); last+1 < uint64(len(s.segments)) {
		s.segments = slices.Clone(s.segments[:last+1])
	}
}

// shortfall returns 1 if so many keys need more buckets, -1 if they need fewer, and otherwise 0.
func (s size) shortfall(count int64) int {
	switch n := int64(s.buckets); {
	case s.buckets < uint32(s.fewest), 4*count > mostLoad*n && n < mostBuckets:
		return 1
	case s.buckets > uint32(s.fewest) && 4*count < leastLoad*n:
		return -1
	}
	return 0
}
