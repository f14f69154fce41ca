//go:build !lmcas_sched

package lmcas

import (
	"testing"
	_ "unsafe" // to see package wait's streaks

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/testutil"
)

//go:linkname streaks github.com/lmcas/lmcas/internal/wait.streaks
var streaks proc.Table[struct {
	_      cpu.CacheLinePad
	losses int
	last   int64
}]

// lostRace reports whether f made any processor count a loss.
//
//go:norace
func lostRace(f func()) (lost bool) {
	start := proc.Nanotime()
	f()
	race.Disable()
	defer race.Enable()
	for _, s := range streaks.All() {
		lost = lost || s != nil && s.last >= start
	}
	return lost
}

func TestOnlyARaceThatIsLostCountsTowardsABackoff(t *testing.T) {
	words := newWords(3)
	// A call counts only if it began on the fast path, which a processor that has helped may not.
	testutil.Eventually(t, "a loss is counted", func() bool {
		old := words[0].Load()
		resume := stall(changeAll(words, old, old+1)...)
		defer resume()
		CompareAndSwap(changeAll(newWords(3), 0, 0)...) // for a group
		return lostRace(func() { CompareAndSwap(changeAll(words, old, 0)...) })
	})
	if lostRace(func() {
		for range 2 * restAfterHelp {
			CompareAndSwap(changeAll(words, 1<<40, 0)...)
			CompareAndSwap(changeAll(newWords(3), 0, 1)...)
		}
	}) {
		t.Error("a success, or a plain mismatch, counts as a lost race")
	}
}
