package mcas

import (
	_ "sync/atomic" // see package atom

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/race"
)

// The clock keeps large transactions linear. Checking all earlier reads at each
// new one would be quadratic; instead a reader accepts, unchecked, any box that
// it knows was committed before the instant at which its other reads held.
//
// A writer reads the clock after its commit, and stamps its boxes. So a box
// stamped with a time before t was committed before the clock reached t. Only a
// large reader that meets a newer box advances the clock, or a run that starts
// from a snapshot; for everyone else it is a line that stays in their cache.
var clock struct {
	_    cpu.CacheLinePad
	time atom.Uint64
	_    cpu.CacheLinePad
}

// The clock and the stamps hide from the race detector, since they order nothing
// that users may rely on.
func now() uint64 {
	race.Disable()
	time := clock.time.Load() + 1 // time 0 is before the program
	race.Enable()
	return time
}

func advance() uint64 {
	race.Disable()
	time := clock.time.Add(1) + 1
	race.Enable()
	return time
}

// setStamp stores time plus one, leaving zero for a box not yet stamped.
func (b *box) setStamp(time uint64) {
	race.Disable()
	atom.StoreRelease(&b.stamp, time+1)
	race.Enable()
}

// before reports whether b is known to have been committed before the clock
// reached time. A cell's first, nil box always was.
func (b *box) before(time uint64) bool {
	race.Disable()
	older := b == nil || b.stamp.Load()-1 < time
	race.Enable()
	return older
}
