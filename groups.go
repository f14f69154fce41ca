package lmcas

import (
	"sync/atomic"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/machine"
	"github.com/lmcas/lmcas/internal/sched"
)

// MaxRecords is the largest number of words in one operation.
const MaxRecords = 1 << 20

// roomRecords is the largest operation that fits a group, and so allocates nothing.
// Under the test scheduler it is 2, so that three words take the general path.
const roomRecords = 128 - 126*sched.One

// A group's status goes from undecided to one of the others, once.
const (
	undecided = iota
	succeeded
	failed
)

// A group is one multi-word operation. Its owner fills it in before the first
// mark, and nobody else reads it before seeing a mark.
type group struct {
	_      cpu.CacheLinePad
	status atom.Uint64

	// plain is one more than the owner's CPU if the operation may end in a
	// restartable section there, and otherwise 0. Only the owner writes it.
	plain atom.Uint64

	// helped is set by whoever is about to read the group, and cleared only by
	// reclamation. While it is clear, the owner has the group to itself.
	helped atom.Bool

	capturing bool // a snapshot: only the owner marks, and it never succeeds
	owner     mark // constant

	// The first so many records are marked, and are in address order. The rest are
	// checks, whose words are only loaded.
	marks int
	memory

	// These are for the fast path's assembly.
	ownerInteger, ownerPointer uint64        // owner, as words hold it; constant
	thread                     kernel.Thread // where the group was last used
	rest                       uint32        // operations to go before a section is tried again

	spill   *memory             // where memory came from, if not from room
	node    hazard.Node[*group] // its place among the retired; constant
	free    atom.Bool           // whoever clears it owns the group
	counted atomic.Bool         // in Stats.Helps

	room     [roomRecords]record
	tagRoom  [roomRecords]atom.Uint64
	keepRoom []*byte

	//lint:ignore U1000 only the build with assembly prepares
	preparation
}

// A preparation is what the owner needs where the assembly has left a group filled.
//
//lint:ignore U1000 as above
type preparation struct {
	found   uint32 // the assembly's findings and flags
	shaded  uint64 // the slot for proc.Shade
	sorting sorting
}

// A sorting is the owner's memory for putting many records in order.
//
//lint:ignore U1000 as above
type sorting struct {
	keys, ranks [min(roomRecords, machine.MostRanked)]int32
	records     [min(roomRecords, machine.MostRanked)]record
}

// A memory is what a group needs for each of its records.
type memory struct {
	records []record

	// A record's tag is the one helper's mark that counts in its word, or 0 if the
	// owner's does. Any other mark of the group is late. Tags are zero between uses.
	tags []atom.Uint64

	keep []*byte // while the group is retired, holds what the records point to
}

// sectionsOff is set for good when the kernel withdraws what sections need.
var sectionsOff atomic.Bool

// These are the counts in Stats.
var helps, restarts atomic.Uint64
