package cell

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/scratch"
	"github.com/lmcas/lmcas/internal/wait"
)

// This file has the writes of one variable, outside any transaction.

var writers scratch.Pool[Writer]

// Release ends a writer's turn, takes back its drafts, and returns it to its pool.
func Release(item *scratch.Item[Writer]) {
	item.Value.Turn.End()
	item.Value.Reset()
	item.Put()
}

// Store sets v to value, and wakes its sleepers.
func Store[T any](v *Var[T], value T) {
	Check(v)
	item := writers.Get()
	w := &item.Value
	d := NewDraft[T](w)
	*Value[T](d) = value
	place, head := v.Glance()
	swapped := place != nil && wait.Quiet() && replaceQuickly(v, head.ticket(), d, w)
	for !swapped {
		swapped = v.Cell.replace(v.Cell.Head(), d, w)
	}
	Release(item)
	if v.Cell.Sleepers.Any() {
		v.Cell.Sleepers.Wake()
	}
}

// Update lets f edit a copy of the value, commits that, and wakes v's sleepers, unless f
// returns false.
func Update[T any](v *Var[T], f func(*T) bool) bool {
	Check(v)
	if f == nil {
		panic("mcas: nil function passed to Update")
	}
	item := writers.Get()
	defer Release(item)
	w := &item.Value
	d := NextDraft[T](w)
	if d == nil {
		d = NewDraft[T](w)
	}
	for value := Value[T](d); ; w.Turn.Lost(v.Cell.words()) {
		place, head := v.Glance()
		if place != nil {
			copyValue(value, place)
		}
		quiet := place != nil && v.Cell.Has(head)
		if !quiet {
			head = Untyped(v).Read(d.Value()).Head
		}
		if !f(value) {
			return false
		}
		if quiet && wait.Quiet() && replaceQuickly(v, head.ticket(), d, w) || v.Cell.replace(head, d, w) {
			break
		}
	}
	if v.Cell.Sleepers.Any() {
		w.Turn.End() // first: the sleepers may be about to claim v
		v.Cell.Sleepers.Wake()
	}
	return true
}

// rewrite tries to replace the version head with one of the same value. It wakes nobody.
func (v Variable) rewrite(head Head, w *Writer) {
	kept := w.used
	d := v.NewDraft(w)
	if v.Read(d.Value()).Head == head {
		v.replace(head, d, w)
	}
	w.takeBack(kept)
}

// replace commits d in place of the version head.
func (c *Cell) replace(head Head, d *Draft, w *Writer) bool {
	return w.Commit([]Access{{Cell: c, Reads: 1, Seen: head, Draft: d}}) != Lost
}
