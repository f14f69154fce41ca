package cell

import (
	"math"
	_ "sync/atomic" // see package atom
	"unsafe"        // erases T, so that one view holds old values of all types

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/race"
)

// All of this file hides from the race detector. Under it, old values are in boxes, and
// a view that reads one has loaded a later head.

// A saved is an old version of a variable. It is in that variable's history, where
// views look for it, and has one keeper, which takes it out again: first its writer, and
// then the youngest open instant that may want it.
type saved struct {
	cell  *Cell
	value unsafe.Pointer // a *T, or nil for the zero value
	stamp Stamp
	older lmcas.Pointer[saved] // in the history; removed once it has left
	newer lmcas.Pointer[saved] // the one whose older it is, or nil; it changes with that
	next  *saved               // among those that its instant keeps
}

// These two are only addresses.
var (
	removed = new(saved)
	closed  = new(saved)
)

// An instant is a time at which a view reads.
type instant struct {
	time Time

	// older leads to every earlier instant that is open. Anyone may make it skip closed ones.
	older atom.Pointer[instant]

	kept atom.Pointer[saved] // a stack, or closed
}

// everyInstant wants every version, as one that has yet to open might.
var everyInstant = &instant{time: math.MaxUint64 >> 2}

// wants reports whether a view at i may need a version that is replaced after i.
// It needs even one whose stamp is unclear, to learn that it is spoiled.
//
//go:norace
func (i *instant) wants(stamp Stamp) bool { return !stamp.since(i.time) }

// begin readies i, which nobody else can reach yet.
//
//go:norace
func (i *instant) begin(time Time, older *instant) {
	race.Disable()
	i.time = time
	i.older.Store(older)
	race.Enable()
}

// firstOpen returns i, or else the youngest before it that is open, or nil.
//
//go:norace
func (i *instant) firstOpen() *instant {
	race.Disable()
	open := i
	for open != nil && open.kept.Load() == closed {
		open = open.older.Load()
	}
	if open != i && i.older.Load() != open {
		i.older.Store(open)
	}
	race.Enable()
	return open
}

// close hands on what i keeps, or lets go of it.
//
//go:norace
func (i *instant) close() {
	race.Disable()
	s := i.kept.Swap(closed)
	race.Enable()
	older := i.firstOpen()
	for s != nil {
		next := s.next
		s.handTo(older)
		s = next
	}
}

// save adds the version head to c's history, if youngest wants it. It fails if c has changed.
//
//go:norace
func (v Variable) save(head Head, youngest *instant) (s *saved, current bool) {
	for {
		at, sight := v.look()
		if sight.Head != head {
			return nil, false
		}
		s = nil
		if youngest.wants(sight.Stamp) {
			s = v.newSaved(at, sight.Version)
		}
		if v.Held(sight) {
			break
		}
	}
	if s != nil && !s.link(head) {
		return nil, false
	}
	return s, true
}

//go:norace
func (v Variable) newSaved(at unsafe.Pointer, version Version) *saved {
	if !version.Head.isTicket() { // then the value never changes
		return &saved{cell: v.Cell, value: at, stamp: version.Stamp}
	}
	s := v.kind.newSaved()
	copyShared(v.kind, s.value, at)
	s.cell, s.stamp = v.Cell, version.Stamp
	return s
}

// link puts s first in its history, unless its version, head, has been replaced.
//
//go:norace
func (s *saved) link(head Head) bool {
	race.Disable()
	defer race.Enable()
	for {
		// The history, and then the head. So s cannot come before a newer version that a view wants.
		newest := s.cell.history.Load()
		if s.cell.Head() != head {
			return false
		}
		if newest != s.older.Load() {
			s.older.Store(newest)
		}
		if s.tryLink(newest) {
			return true
		}
	}
}

//go:norace
func (s *saved) tryLink(newest *saved) bool {
	if newest == nil {
		return s.cell.history.CompareAndSwap(nil, s)
	}
	return lmcas.CompareAndSwap(s.cell.history.Change(newest, s), newest.newer.Change(nil, s))
}

// handTo makes the youngest open instant, from i back, the keeper of s. If that does not
// want it, neither does any older one, and s leaves its history.
//
//go:norace
func (s *saved) handTo(i *instant) {
	for i = i.firstOpen(); i != nil && i.wants(s.stamp); i = i.firstOpen() {
		if i.keep(s) {
			return
		}
	}
	s.next = nil
	s.unlink()
}

//go:norace
func (i *instant) keep(s *saved) bool {
	race.Disable()
	s.next = i.kept.Load()
	kept := s.next != closed && i.kept.CompareAndSwap(s.next, s)
	race.Enable()
	return kept
}

//go:norace
func (s *saved) unlink() {
	race.Disable()
	for !s.tryUnlink() {
	}
	if s.newer.Load() != nil { // or a reader that has stalled at s would keep all later versions alive
		s.newer.Store(nil)
	}
	race.Enable()
}

// tryUnlink fails only if a neighbour has come or gone. Nothing that has left leads to s, so a
// link that still does shows that newer is up to date.
//
//go:norace
func (s *saved) tryUnlink() bool {
	link, newer := &s.cell.history, s.newer.Load()
	if newer != nil {
		link = &newer.older
	}
	older := s.older.Load()
	if older == nil { // then it stays nil
		return link.CompareAndSwap(s, nil)
	}
	// All at once, or the next could be taken from behind s, and so come back.
	return lmcas.CompareAndSwap(link.Change(s, older), s.older.Change(older, removed), older.newer.Change(s, newer))
}

// newestWanted returns the first version in c's history that i wants. There is one, if i
// is open and does not want c's present version.
//
//go:norace
func (c *Cell) newestWanted(i *instant) (value unsafe.Pointer, stamp Stamp) {
	race.Disable()
	defer race.Enable()
	for s := c.history.Load(); ; {
		if s == removed {
			s = c.history.Load()
		} else if i.wants(s.stamp) {
			return s.value, s.stamp
		} else {
			s = s.older.Load()
		}
	}
}
