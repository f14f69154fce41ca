package txlog

import (
	"slices"
	"unsafe"

	"github.com/lmcas/lmcas/internal/cell"
)

// A rescue is the state of a call whose runs keep going stale before they write. After a few,
// it opens a view, in which only a spoiler can make a run stale. The body may still
// write, retry or grow too large, so it keeps its entries.
//
// That gives the bound of k+2 runs among k variables. Each can spoil one run, and one
// run succeeds. So one stale run comes free, and each further one before the view is paid
// for by securing a variable, which then spoils none. Waiting keeps a short transaction
// that has merely lost from opening a view, which slows every writer.
//
// Securing is a write, which defeats whoever has read that variable, such as a body around
// this call. So it is put off until the stale runs outnumber the variables that can pay for them.
// A run that goes stale on reading a variable again may have another that nobody writes, and
// a body around it would be defeated every time. So it does not wait at that price.
type rescue struct {
	staleRuns int  // in a row, with no write
	reread    bool // one of them went stale on a variable that it had read already

	named [patientRuns]cell.Variable // the first few that they have read

	view     cell.View
	behind   bool // this run has failed to catch up, and always would
	viewOnly bool // the call is a view's own, and has no entries
}

// note remembers a variable that a rerun reads.
func (r *rescue) note(v cell.Variable) {
	if slices.Contains(r.named[:], v) {
		return
	}
	if free := slices.Index(r.named[:], cell.Variable{}); free >= 0 {
		r.named[free] = v
	}
}

// beginRescue comes before a run that follows a stale one.
func (l *Log) beginRescue() {
	named := l.named[:]
	if free := slices.Index(named, cell.Variable{}); free >= 0 {
		named = named[:free]
	}
	if !l.view.IsOpen() {
		if l.shouldWait(len(named)) {
			return
		}
		l.view.Open()
	}
	if len(named) < l.staleRuns {
		for _, v := range named {
			v.Secure(&l.view, &l.Writer)
		}
	}
	l.view.Open()
	l.epoch, l.behind = l.view.Time(), false
}

// shouldWait reports whether the next run does without a view, given how many variables are named.
func (r *rescue) shouldWait(named int) bool {
	if r.reread {
		named-- // so that none has to be secured
	}
	return r.staleRuns == 1 || r.staleRuns <= min(named, patientRuns-1)
}

// EndRescue closes the call's view, if it has one.
func (l *Log) EndRescue() {
	if l.view.IsOpen() {
		l.view.Close()
	}
	l.rescue = rescue{}
}

// catchUpView moves the view up to the present, if the run's reads still hold. So history
// is the last resort, and a body sees its own Store to a variable that it has not yet read.
func (l *Log) catchUpView() {
	if !l.behind {
		l.behind = !l.view.MoveIf(func() bool { return cell.Unchanged(l.entries) })
		l.epoch = l.view.Time()
	}
}

func (l *Log) getInView(v cell.Variable, value unsafe.Pointer) cell.Head {
	head, ok := v.At(&l.view, &l.Writer, value)
	if !ok {
		l.abandon()
	}
	return head
}

// BeginView is Begin for a run that only reads, at the present instant, and keeps no entries.
func (l *Log) BeginView() {
	l.short, l.viewOnly = false, true
	l.view.Open()
	l.epoch = l.view.Time()
}

// ViewOnly reports whether the run began with BeginView.
func (l *Log) ViewOnly() bool { return l.viewOnly }

func (l *Log) checkWritable() {
	if l.viewOnly {
		panic("mcas: Set inside a View, which only reads; use Atomically")
	}
}
