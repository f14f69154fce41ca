package lmcas

import (
	"math"
	"unsafe"

	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// The fast path is an operation that is small, valid, has nothing to escape, and
// meets no other. It runs within one proc.Enter, in that processor's group.
// Whatever it cannot finish goes to the general path.
//
// This file enters it and leaves it. Its steps are in fast_go.go, and for amd64 in
// fast_amd64.s and prepare_amd64.go.

// erased returns words as the array that the routines here take. Checking the
// conversion would move the array to the heap.
//
//go:nocheckptr
func erased[W any](words []*W) *unsafe.Pointer {
	return (*unsafe.Pointer)(unsafe.Pointer(unsafe.SliceData(words)))
}

// swapAll runs swapWords, and returns swapped, differed or declined. The caller keeps
// the words alive, and the values if they are pointers. It does so by needing them for
// its next try.
func swapAll(words *unsafe.Pointer, old, new *uint64, n int, flags uintptr) outcome {
	if race.Enabled { // whose edges need Records
		return declined
	}
	id, progress := proc.Enter(), declined
	if g := ownGroup(id, n); g != nil {
		progress = swapWords(g, words, old, new, n, flags)
	}
	if progress <= swapped {
		id.Leave()
		return progress
	}
	return resume(id, prepared(id, progress))
}

// prepared goes on with a fast path that has left its group filled, and so never returns that.
//
//go:norace
func prepared(id proc.ID, progress outcome) outcome {
	if progress == filled {
		return ownGroups[id].prepare()
	}
	return progress
}

// resume takes over from a fast path that has got as far as it can. It leaves id, and
// returns swapped, differed or declined.
//
//go:norace
func resume(id proc.ID, progress outcome) outcome {
	if progress <= declined {
		id.Leave()
		return progress
	}
	o := takeOver(id)
	if progress == rested {
		o.unpin()
		o.group.attach()
		progress = declined
	} else {
		progress = o.finish(progress)
	}
	o.end()
	return progress
}

// attach lets the assembly use sections on this thread, or says when to ask again.
//
//go:norace
func (g *group) attach() {
	switch thread, state := kernel.Attach(&descriptorAddress); state {
	case kernel.On:
		g.thread = thread
	case kernel.Starting:
		g.rest = restAfterHelp
	default:
		g.rest = math.MaxUint32
		sectionsOff.Store(true)
	}
}
