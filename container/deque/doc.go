// Package deque has lock-free double-ended queues for any number of goroutines:
// the unbounded [Deque], and the ring [Bounded]. Every operation is linearizable.
//
// Values of up to 128 bytes are kept in line, so a deque of steady length ordinarily
// allocates nothing. For a larger value, each push allocates.
//
// # The pattern
//
// The package uses only the public API of package lmcas, and is meant to be read as a
// pattern. Each operation loads what it needs, one word at a time, and then
// commits with one CompareAndSwap whose records cover every load that the result
// depends on. The loads may come from different moments; the commit succeeds
// only if they all hold at one.
//
// Both types are the array deque of Agesen and others (DCAS-based concurrent deques, 2000):
// a push or a pop is a two-word compare-and-swap, of an end's position and a slot's state.
// Here the array is cut into blocks of 32 slots, and a position is kept in the block that it
// points into. So the two words are neighbours, which lmcas swaps with one instruction, and
// ends that are in different blocks do not conflict.
package deque
