package txlog

import "github.com/lmcas/lmcas/internal/cell"

// Edit is Get and then Set, for a caller that changes part of a value. It returns the
// run's own copy, which the caller may write until it next uses v or begins a branch.
func Edit[T any](h *Handle, v *cell.Var[T]) *T {
	l := h.Log()
	// The rest is a shortcut through edit, for a variable's first write in a short run.
	if place, head := v.Glance(); place != nil && l.short {
		if e := l.search(&v.Cell); e == nil && l.hasRoom() || e != nil && e.Draft == nil && e.Seen == head {
			d := cell.NextDraft[T](&l.Writer)
			if d == nil {
				d = cell.NewDraft[T](&l.Writer)
			}
			cell.CopyInto(cell.Value[T](d), place)
			older := v.Cell.Stamp().Before(l.epoch)
			if v.Cell.Has(head) && (e != nil || older || len(l.entries) == 0 || l.catchUpQuickly()) {
				if e == nil {
					e = l.add(&v.Cell)
				}
				e.Seen, e.Draft, d.Note, l.wrote = head, d, 0, true
				e.Reads++
				return cell.Value[T](d)
			}
		}
	}
	return cell.Value[T](l.edit(cell.Untyped(v)))
}

// edit is Edit for any variable and any run.
func (l *Log) edit(v cell.Variable) *cell.Draft {
	l.checkWritable()
	e := l.entry(v.Cell)
	if l.needsDraft(e) {
		d := v.NewDraft(&l.Writer)
		l.get(v, d.Value())
		l.setDraft(e, d)
	} else if e.Reads > 0 {
		e.Reads++
	}
	return e.Draft
}
