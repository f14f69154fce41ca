// Package txlog is a transaction's log: what its body has read and written. It keeps the
// reads consistent, and commits. It knows nothing of sleeping.
//
// # The parts
//
//   - Call: one transaction, from its first run until End. A Log serves one at a time.
//   - Run: one execution of the body, from Begin.
//   - Entry: what the run knows of one variable: the head that it read, the draft that it wrote.
//   - Table: the entries. The first few are searched in its room; more are indexed.
//   - Instant: a moment at which every version that the run has read was current. It is no
//     earlier than the clock's reaching the run's epoch.
//   - Catching up: moving the instant forward, to take in a version that may be newer.
//   - Stale: a run that could not, and counts for nothing.
//   - Branch: part of a run whose writes can be undone.
//   - View: where a run that only reads, and keeps going stale, finds old versions instead.
package txlog

import (
	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/wait"
)

// A Log is passed from call to call on a processor. The zero value is ready.
type Log struct {
	table
	cell.Writer

	// short is set while the run has its table in the room, has no claim and no branch, and
	// follows no stale run. It stays set from call to call. Unless it is, End has more to do.
	short bool

	epoch cell.Time
	run
	branches
	rescue
	blame blame

	catchUps uint // by runs that have only read
}

type run struct {
	wrote bool // though an abandoned branch may have undone it
	stale bool
}

// Begin starts a run, in a log that is new or has been reset.
func (l *Log) Begin() {
	l.epoch = cell.Now()
	if !l.short || l.Turn.Claiming() {
		l.beginUnusual()
	}
}

func (l *Log) beginUnusual() {
	if l.entries == nil {
		l.entries = l.room[:0]
	}
	l.short = l.staleRuns == 0 && l.borrowed == nil && l.begun == 0 && !l.Turn.Claiming()
	if l.staleRuns > 0 {
		l.beginRescue()
	}
}

// Entries lists the variables that the run has named. It is valid until the log changes.
func (l *Log) Entries() []cell.Access { return l.entries }

// Position returns where a variable that the run has named is in Entries.
func (l *Log) Position(c *cell.Cell) int { return l.position(l.lookUp(proc.Hide(c))) }

// Stale reports whether the run has been abandoned, by a panic with ErrStale.
func (l *Log) Stale() bool { return l.stale }

// HasRead reports whether the run has read the variable at that address.
func (l *Log) HasRead(address uint64) bool {
	e := l.lookUp(address)
	return e != nil && e.Reads > 0
}

// Words lists the variables that the run has named, for package wait.
func (l *Log) Words() wait.Words { return cell.Words(l.entries, false) }

// entry returns c's entry, which it adds if need be. Adding may move the others.
func (l *Log) entry(c *cell.Cell) *entry {
	if l.short {
		if e := l.search(c); e != nil {
			return e
		}
		if l.hasRoom() {
			return l.add(c)
		}
		l.short = false
	}
	if !l.Turn.Claiming() {
		return l.find(c)
	}
	n := len(l.entries)
	if n >= slowGrowth && n == cap(l.entries) {
		l.Turn.Stretch()
	}
	e := l.find(c)
	if len(l.entries) > n {
		l.Turn.Cover(proc.Hide(c))
	}
	return e
}

// Commit makes the run's writes take effect, unless something that it read has changed.
func (l *Log) Commit() cell.Result {
	if !l.wrote {
		return cell.Committed
	}
	return l.Writer.Commit(l.entries)
}

// Lost follows a run that a write has defeated. It returns when it is time for the next.
func (l *Log) Lost() {
	l.short = false
	l.blame.assign(l.entries)
	if l.stale && !l.writes() {
		l.staleRuns++
	} else {
		l.EndRescue()
	}
	l.Turn.Lost(l.Words())
}

func (l *Log) writes() bool {
	for i := 0; l.wrote && i < len(l.entries); i++ {
		if l.entries[i].Draft != nil {
			return true
		}
	}
	return false
}

// Reset ends a run, and lets go of everything that it pointed to.
func (l *Log) Reset() {
	l.empty()
	l.Writer.Reset()
	l.run = run{}
}

// End ends a call, however it ends, and lets go of large buffers.
func (l *Log) End() {
	l.Turn.End()
	l.blame.culprits = 0
	if !l.short {
		l.empty()
		l.giveBack()
		l.EndRescue()
		l.endBranches()
	}
	l.emptyRoom()
	l.Writer.Reset()
	l.run = run{}
}
