// Package sched lets a test decide which thread takes each shared access of
// the shipped code.
//
// Without the build tag lmcas_sched, everything here is an empty function or a
// false constant, and the compiler removes it. With the tag, a [Run] executes
// its threads as coroutines, one at a time, and asks a [Chooser] before every
// step. While no Run is active the tagged build behaves like the ordinary one,
// but for thresholds that shrink so that rare paths are taken.
//
// Package schedtest builds the searches on top of this.
package sched

// MostThreads bounds the threads of a Run, and so the ids that they take.
const MostThreads = 8

// Op is the kind of a shared access.
type Op uint8

const (
	Load   Op = iota
	Store     // an unconditional write
	Modify    // compare-and-swap, swap or add
	Wake      // the return from Block
)

func (op Op) String() string { return [...]string{"load", "store", "modify", "wake"}[op] }
