package txlog

import (
	"unsafe"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/proc"
)

// This file is for collections whose variables hold whole nodes.

// Admit is Get for a caller that has copied part of a value, after a Glance that gave it
// head. If it returns false, the copy is worthless, and the caller falls back on Get.
func (l *Log) Admit(c *cell.Cell, head cell.Head) bool {
	older := c.Stamp().Before(l.epoch)
	switch {
	case !c.Has(head): // after the stamp, which it vouches for too
		return false
	case !l.short:
		return l.viewOnly && older
	}
	if e := l.search(c); e != nil {
		return readAgain(e, head)
	}
	if !l.hasRoom() || !older && len(l.entries) > 0 && !l.catchUpQuickly() {
		return false
	}
	e := l.add(c)
	e.Seen, e.Reads = head, 1
	return true
}

// readAgain is getAgain, if head is what the run sees.
func readAgain(e *entry, head cell.Head) bool {
	if e.Draft != nil || e.Reads == 0 || e.Seen != head {
		return false
	}
	e.Reads++
	return true
}

// AdmitFirst is Admit of a node and of the variable that led to it, in a run that has
// named nothing yet. The caller has seen that the node still had its head.
func (l *Log) AdmitFirst(root *cell.Cell, rootHead cell.Head, node *cell.Cell, head cell.Head) bool {
	if !l.short || len(l.entries) > 0 || !root.Has(rootHead) { // so both held when the node did
		return false
	}
	e := l.add(root)
	e.Seen, e.Reads = rootHead, 1
	if linearEntries > 1 { // as in every build but the test scheduler's
		e = l.add(node)
	} else {
		e = l.entry(node)
	}
	e.Seen, e.Reads = head, 1
	return true
}

// GetInto is Get into the caller's memory, which saves copying a large value again and again.
func GetInto[T any](h *Handle, v *cell.Var[T], value *T) {
	l := h.Log()
	if place, head := v.Glance(); place != nil {
		cell.CopyInto(value, place)
		if l.Admit(&v.Cell, head) {
			return
		}
	}
	l.get(cell.Untyped(v), unsafe.Pointer(value))
}

// HasWritten reports whether the run has called Set.
func (l *Log) HasWritten() bool { return l.wrote }

// Written returns the run's own value for v, or nil if it has none. The caller only reads it.
func Written[T any](h *Handle, v *cell.Var[T]) *T {
	if l := h.Log(); l.wrote {
		if e := l.lookUp(proc.Hide(&v.Cell)); e != nil && e.Draft != nil {
			return cell.Value[T](e.Draft)
		}
	}
	return nil
}
