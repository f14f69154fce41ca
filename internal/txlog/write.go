package txlog

import (
	"slices"

	"github.com/lmcas/lmcas/internal/cell"
)

// Set gives v a value in the run.
func Set[T any](h *Handle, v *cell.Var[T], value T) {
	l := h.Log()
	cell.Check(v)
	// The rest is a shortcut through draft, for a variable's first write in a short run.
	if l.short {
		e := l.search(&v.Cell)
		if e == nil && l.hasRoom() {
			e = l.add(&v.Cell)
		}
		if e != nil && e.Draft == nil {
			if d := cell.NextDraft[T](&l.Writer); d != nil {
				e.Draft, d.Note, l.wrote = d, 0, true
				*cell.Value[T](d) = value
				return
			}
		}
	}
	*cell.Value[T](l.draft(cell.Untyped(v))) = value
}

// draft returns where Set puts the value, for any variable and any run.
func (l *Log) draft(v cell.Variable) *cell.Draft {
	l.checkWritable()
	e := l.entry(v.Cell)
	if l.needsDraft(e) {
		l.setDraft(e, v.NewDraft(&l.Writer))
	}
	return e.Draft
}

// needsDraft reports whether e has none, or only one that an outer branch will want back.
func (l *Log) needsDraft(e *entry) bool { return e.Draft == nil || e.Draft.Note < l.current }

func (l *Log) setDraft(e *entry, d *cell.Draft) {
	if l.current != 0 {
		l.undo = append(l.undo, undo{l.position(e), e.Draft})
	}
	e.Draft, d.Note, l.wrote = d, l.current, true
}

// Branches are numbered from 1 in each call, and a draft's Note is the one that made it.
type branches struct {
	current int // or 0
	begun   int
	undo    []undo // for the drafts of the branches in progress, oldest first
}

type undo struct {
	position int
	draft    *cell.Draft // that the entry had before
}

// A Branch is what EndBranch needs.
type Branch struct{ outer, undos int }

// BeginBranch starts a branch, which may be inside another.
func (l *Log) BeginBranch() Branch {
	b := Branch{l.current, len(l.undo)}
	l.short = false
	l.begun++
	l.current = l.begun
	return b
}

// EndBranch ends the innermost branch, and keeps or undoes its writes. Its reads still count.
func (l *Log) EndBranch(b Branch, keep bool) {
	l.current = b.outer
	if !keep {
		for _, u := range slices.Backward(l.undo[b.undos:]) {
			l.entries[u.position].Draft = u.draft
		}
	}
	if !keep || b.outer == 0 {
		l.undo = slices.Delete(l.undo, b.undos, len(l.undo))
	}
}

func (l *Log) endBranches() {
	l.begun = 0
	if cap(l.undo) > pooledUndos {
		l.undo = nil
	}
}
