package wait

import (
	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/sched"
)

// A streak is the races that one processor has lost in quick succession. A caller that
// waits after its losses, as with a Backoff or a Turn, makes no long one.
type streak struct {
	_      cpu.CacheLinePad
	losses int
	last   int64
	_      cpu.CacheLinePad
}

var streaks proc.Table[streak]

// add counts a loss at that time, and reports whether it ends a long streak.
//
//go:norace
func (s *streak) add(time int64) (long bool) {
	if time-s.last > streakGap {
		s.losses = 0
	}
	s.last = time
	s.losses = (s.losses + 1) % longStreak
	return s.losses == 0
}

// LostRace follows a swap that failed on a word that changed during the call. It backs
// off for a caller that keeps losing, and does not do so itself.
func LostRace() {
	if sched.Active() { // under which nobody backs off
		return
	}
	time := now()
	s, id := streaks.Enter()
	long := s.add(time)
	id.Leave()
	if long {
		(&Backoff{pauses: turnBackoff / 2}).spin()
	}
}
