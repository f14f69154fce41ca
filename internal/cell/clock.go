package cell

import (
	_ "sync/atomic" // see package atom
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/race"
)

// The clock lets a reader accept a version, unchecked, that it knows was committed
// before its own instant. Only views and large readers advance it; for everyone else
// it is a line that stays in their cache. It hides from the race detector.
var clock struct {
	_ cpu.CacheLinePad

	// era is a pointer, never the same twice, so that a commit can check it.
	era lmcas.Pointer[era]

	// views counts those that are open, from before their instants.
	views atom.Int64
	_     cpu.CacheLinePad
}

// An era is the clock from one advance to the next. It never changes.
type era struct {
	_    cpu.CacheLinePad // every writer reads the time
	time Time

	// youngest leads to every instant that is open and no later than time. It may have closed.
	youngest *instant

	// posted must be decided before the era can end.
	posted *posted
	_      cpu.CacheLinePad
}

func init() { startClock() }

func startClock() {
	clock.era, clock.views = lmcas.Pointer[era]{}, atom.Int64{}
	clock.era.Store(&era{time: 1})
}

// currentEra needs no care for marks, since commits only check the clock. None may Expect it.
func currentEra() *era {
	race.Disable()
	e := (*atom.Pointer[era])(unsafe.Pointer(&clock.era)).Load()
	race.Enable()
	return e
}

func viewsAreOpen() bool {
	race.Disable()
	open := clock.views.Load() != 0
	race.Enable()
	return open
}

// Now reads the clock.
//
//go:norace
func Now() Time { return currentEra().time }

// Advance moves the clock on, and returns the new time.
//
//go:norace
func Advance() Time { return advance(nil, nil).time }

// advance begins an era, and returns it. Unless they are nil, the era is that instant,
// and has that commit posted.
//
//go:norace
func advance(opening *instant, p *posted) *era {
	next := &era{posted: p}
	for {
		e := currentEra()
		if e.posted != nil {
			e.posted.decide(e.time)
		}
		next.time, next.youngest = e.time+1, e.youngest.firstOpen()
		if opening != nil {
			opening.begin(next.time, next.youngest)
			next.youngest = opening
		}
		race.Disable()
		advanced := clock.era.CompareAndSwap(e, next)
		race.Enable()
		if advanced {
			return next
		}
	}
}
