package mcas

import (
	_ "sync/atomic" // see package atom

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// Stats describes the whole program's transactions. While they run, the fields are
// from slightly different moments.
type Stats struct {
	Commits   uint64 // transactions that took effect, whether or not they wrote
	Conflicts uint64 // runs that were repeated because a variable had changed
	Sleeps    uint64 // times that a transaction waited after ErrRetry
}

type event int

const (
	commits event = iota
	conflicts
	sleeps
)

// A tally is one processor's counts. Only the holder of its id writes it.
type tally struct {
	_      cpu.CacheLinePad
	events [sleeps + 1]atom.Uint64
	_      cpu.CacheLinePad
}

var tallies proc.Table[tally]

//go:norace
func count(e event) {
	if sched.Active() { // it would only add schedules
		return
	}
	id := proc.Enter()
	t := tallies.At(id)
	if t == nil {
		t, id = tallies.Fill(id)
	}
	atom.StoreRelease(&t.events[e], t.events[e].Load()+1)
	id.Leave()
}

// ReadStats returns the counts so far.
//
//go:norace
func ReadStats() (s Stats) {
	race.Disable()
	defer race.Enable()
	for _, t := range tallies.All() {
		if t != nil {
			s.Commits += t.events[commits].Load()
			s.Conflicts += t.events[conflicts].Load()
			s.Sleeps += t.events[sleeps].Load()
		}
	}
	return s
}
