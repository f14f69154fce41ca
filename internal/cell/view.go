package cell

import (
	"slices"
	_ "sync/atomic" // see package atom
	"unsafe"

	"github.com/lmcas/lmcas/internal/race"
)

// A View reads variables as they were at one instant. It belongs to one goroutine. The
// zero View is closed.
type View struct {
	instant *instant
	time    Time // the instant's
	opened  Time // the first instant's

	// known has the pending stamps of commits that have spoiled a run, and so came before
	// the present instant.
	known   []Stamp
	spoiler Stamp // the latest, which may have come after it
}

// IsOpen reports whether Open has been called since Close.
func (w *View) IsOpen() bool { return w.instant != nil }

// Time returns the view's instant.
func (w *View) Time() Time { return w.time }

// Open makes the present the view's instant, whether or not it is open already.
func (w *View) Open() {
	if w.IsOpen() {
		w.MoveIf(func() bool { return true })
		return
	}
	race.Disable()
	clock.views.Add(1) // first, so that only commits that are already under way can miss the instant
	race.Enable()
	w.moveTo(newInstant())
	w.opened = w.time
}

// MoveIf makes the present an open view's instant, provided that valid agrees afterwards.
func (w *View) MoveIf(valid func() bool) (moved bool) {
	unwanted := newInstant()
	moved = valid()
	if moved {
		unwanted = w.moveTo(unwanted)
	}
	unwanted.close()
	return moved
}

func newInstant() *instant {
	i := new(instant)
	advance(i, nil)
	return i
}

//go:norace
func (w *View) moveTo(i *instant) (old *instant) {
	if w.spoiler > pending {
		w.known = append(w.known, w.spoiler)
	}
	old = w.instant
	w.instant, w.time, w.spoiler = i, i.time, 0
	return old
}

// Close gives back the old values that were kept for an open view.
func (w *View) Close() {
	race.Disable()
	clock.views.Add(-1)
	race.Enable()
	w.instant.close()
	*w = View{}
}

// Sees reports whether a version is known to have been committed before the instant.
func (w *View) Sees(stamp Stamp) bool {
	return stamp.Before(w.time) || stamp > pending && slices.Contains(w.known, stamp)
}

// replaced stands for the head of a version in a history. No cell has it.
var replaced = Head{new(box)}

// At copies the value that v had at the view's instant, and returns a head that v still has
// only if it has not been written since.
//
// It fails if a commit that was under way when the view opened has spoiled it. The caller
// must then Open it again, and start over. Each variable can do that once.
func (v Variable) At(w *View, writer *Writer, value unsafe.Pointer) (head Head, ok bool) {
	version := v.Read(value)
	stamp := version.Stamp
	if w.Sees(stamp) {
		return version.Head, true
	}
	if stamp.since(w.time) {
		old, oldStamp := v.newestWanted(w.instant)
		if stamp = oldStamp; w.Sees(stamp) {
			v.Assign(value, old)
			return replaced, true
		}
	}
	w.spoiler = stamp
	v.Secure(w, writer)
	return Head{}, false
}

// Secure sees to it that v cannot spoil any later instant of the open view: it returns
// when v has had an exact commit since the view opened. Any commit that replaces that
// one has loaded its head, and so has seen the view.
func (v Variable) Secure(w *View, writer *Writer) {
	for {
		_, sight := v.look()
		if !v.Held(sight) {
			continue
		}
		if sight.Stamp.since(w.opened) {
			return
		}
		v.rewrite(sight.Head, writer)
	}
}
