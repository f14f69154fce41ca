package cell

import (
	_ "sync/atomic" // see package atom
	"unsafe"

	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/wait"
)

// A Version is a value's head and stamp.
type Version struct {
	Head  Head
	Stamp Stamp
}

// A Sight is a version, and where its value was when a reader looked.
type Sight struct {
	Version
	inDraft bool
}

// Look returns where v's value is, or nil if v has never been written. The caller
// copies as much of it as it needs, and may use that only if Held then agrees.
func Look[T any](v *Var[T]) (*T, Sight) {
	at, sight := v.Cell.look()
	return (*T)(at), sight
}

func (c *Cell) look() (unsafe.Pointer, Sight) {
	for {
		if at, sight, ok := c.tryLook(); ok {
			return at, sight
		}
	}
}

// tryLook fails only if a writer has made progress meanwhile.
func (c *Cell) tryLook() (at unsafe.Pointer, sight Sight, ok bool) {
	head := c.Head()
	switch {
	case head.word == nil:
		return nil, Sight{}, true
	case head.isBox():
		return head.word.value(), Sight{Version: Version{head, head.word.loadStamp()}}, true
	case c.hasSettled(head.ticket()): // first: the place and the stamp are written before it
		return c.place, Sight{Version: Version{head, c.Stamp()}}, true
	}
	draft, stamp := findDraft(head.ticket(), c)
	sight = Sight{Version{head, stamp}, true}
	if !c.Held(sight) { // the desk may have passed to another commit, whose draft is of another type
		return nil, Sight{}, false
	}
	return draft.value(), sight, true
}

// Held reports whether the value has stayed where Look saw it.
func (c *Cell) Held(s Sight) bool {
	// Settled, and then the head. The other way round, both could move on in between, and
	// settled would again differ from this ticket, though the draft had been reused.
	if s.inDraft && c.hasSettled(s.Head.lastTicket()) {
		return false
	}
	return !s.Head.isTicket() || c.Head() == s.Head
}

func (c *Cell) hasSettled(t ticket) bool { return c.settled.Load() == uint64(t) }

// Glance is Look for a quiet head, and inlines. For any other it returns nil. The caller
// copies the value, and then loads the Stamp, and may use them only if v still Has the head.
func (v *Var[T]) Glance() (*T, Head) {
	if InPlace {
		if head := ticket(v.Cell.word().Load()); v.Cell.hasSettled(head) {
			return (*T)(v.Cell.place), head.head()
		}
	}
	return nil, Head{}
}

// Stamp returns that of the value in c's place.
func (c *Cell) Stamp() Stamp { return Stamp(c.stamp.Load()) }

// Has reports whether head is c's, and unmarked. It inlines.
func (c *Cell) Has(head Head) bool { return InPlace && c.word().Load() == uint64(head.ticket()) }

// Load returns v's value.
func Load[T any](v *Var[T]) T {
	Check(v)
	if place, head := v.Glance(); place != nil {
		value := Copy(place)
		if v.Cell.Has(head) {
			return value
		}
	}
	var value T
	if !v.Cell.Has(Head{}) { // which only one that has never been written has
		Untyped(v).Read(unsafe.Pointer(&value))
	}
	return value
}

// Read returns v's value, and its version.
func Read[T any](v *Var[T]) (value T, version Version) {
	version = Untyped(v).Read(unsafe.Pointer(&value))
	return value, version
}

// Read copies v's value to the caller's memory, which may hold torn values meanwhile.
func (v Variable) Read(value unsafe.Pointer) Version {
	into := proc.NoEscape(value)
	for range quickLooks {
		if version, ok := v.tryRead(into); ok {
			return version
		}
	}
	return v.readInTurn(into)
}

// readInTurn is for a reader that writers keep overtaking.
func (v Variable) readInTurn(value unsafe.Pointer) Version {
	var turn wait.Turn
	defer turn.End()
	for {
		turn.Lost(v.words())
		if version, ok := v.tryRead(value); ok {
			return version
		}
	}
}

func (v Variable) tryRead(value unsafe.Pointer) (version Version, ok bool) {
	at, sight, ok := v.tryLook()
	switch {
	case !ok:
		return Version{}, false
	case sight.Head.isTicket():
		copyShared(v.kind, value, at)
	default:
		v.kind.assign(value, at)
	}
	return sight.Version, v.Held(sight)
}

// Reread copies the value of a head that v has had, unless that was in place and is gone.
func (v Variable) Reread(head Head, value unsafe.Pointer) (ok bool) {
	switch {
	case head.isTicket():
		return v.Read(value).Head == head
	case head.isBox():
		v.Assign(value, head.word.value())
	default:
		v.Assign(value, nil)
	}
	return true
}

// words names c alone, for package wait.
func (c *Cell) words() wait.Words {
	return wait.Words{Len: 1, At: func(int) uint64 { return proc.Hide(c) }}
}
