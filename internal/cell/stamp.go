package cell

import (
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/race"
)

// A Time is a reading of the clock.
type Time uint64

// A Stamp says when a version was committed. It is one of these:
//
//   - late: a time that the writer read after its commit, and so an upper bound;
//   - exact: the time at the commit itself;
//   - pending: the commit's serial number, until its writer has read the time.
//
// The zero Stamp is before the program.
type Stamp uint64

const (
	exactFlag Stamp = 1
	// pending may stand alone if the commit has only one variable.
	pending Stamp = 1 << 63
)

func lateStamp(t Time) Stamp { return Stamp(t << 1) }

func exactStamp(t Time) Stamp { return lateStamp(t) | exactFlag }

// Before reports whether the commit is known to have come before the clock reached t.
func (s Stamp) Before(t Time) bool { return s < lateStamp(t) }

// since reports whether the commit is known to have come after the clock reached t.
func (s Stamp) since(t Time) bool { return s&(pending|exactFlag) == exactFlag && !s.Before(t) }

// A serials gives pending stamps to one goroutine at a time. The zero value is ready.
type serials struct{ last uint64 }

// serialsTaken counts the numbers that have been handed out, serialBatch at a time.
var serialsTaken atomic.Uint64

const serialBatch = 1 << 16

// nextPending returns a pending stamp that no other commit has.
func (s *serials) nextPending() Stamp {
	if s.last%serialBatch == 0 {
		race.Disable()
		s.last = serialsTaken.Add(serialBatch)
		race.Enable()
	}
	s.last++
	return pending | Stamp(s.last)
}
