//go:build !lmcas_sched

package wait

import (
	"runtime"
	"testing"
	"testing/synctest"
	"time"
)

func words(addresses ...uint64) Words {
	return Words{len(addresses), func(i int) uint64 { return addresses[i] }}
}

func TestBackoffGrowsToALimit(t *testing.T) {
	var b Backoff
	b.Wait()
	if b.pauses != minBackoff {
		t.Errorf("at first: %d pauses", b.pauses)
	}
	for range 40 {
		b.Wait()
	}
	if b.pauses != maxBackoff {
		t.Errorf("after many waits: %d pauses", b.pauses)
	}
}

func TestAddressesHoldWhatIsAddedAndLittleElse(t *testing.T) {
	var a addresses
	for _, c := range []struct{ n, mostWrong uint64 }{{20_000, 150}, {2, 1}, {200_000, 1500}, {fewAddresses, 150}} {
		wrong := uint64(0)
		for i := range c.n {
			a.add(1<<40 + 16*i)
		}
		for i := range max(c.n, 10_000) {
			if i < c.n && !a.has(1<<40+16*i) {
				t.Fatalf("address %d of %d is missing", i, c.n)
			} else if i < 10_000 && a.has(1<<41+64*i) {
				wrong++
			}
		}
		a.empty()
		if wrong > c.mostWrong || a.has(1<<40) {
			t.Errorf("with %d addresses, %d strangers in 10,000 seem to be there", c.n, wrong)
		}
	}
}

// claiming returns a Turn that has lost until it has a claim on the words.
func claiming(t *testing.T, w Words) *Turn {
	turn := new(Turn)
	for !turn.Claiming() {
		turn.Lost(w)
	}
	t.Cleanup(turn.End)
	return turn
}

func TestWritersStandBackOnlyForAnOlderClaimOnTheirWords(t *testing.T) {
	older := claiming(t, words(8, 16))
	for now() <= older.since { // so that even a coarse clock tells them apart
		runtime.Gosched()
	}
	younger := claiming(t, words(16, 24))
	if StandBack(nil, words(1000, 0)) || StandBack(older.claim, words(16)) {
		t.Error("a stranger or the older claimant stood back")
	}
	if !StandBack(younger.claim, words(16)) || !StandBack(nil, words(24)) {
		t.Error("the younger claimant or a writer did not stand back")
	}
	if !Quiet() {
		t.Error("claims that had run out are still up")
	}
}

func TestOneLossByChanceMakesNoClaim(t *testing.T) {
	var turn Turn
	for range 10 * manyLosses {
		turn.Lost(words(8))
		if !Quiet() {
			t.Fatal("losses in different calls made a claim")
		}
		turn.End()
	}
}

func TestClaimPutsOffTheNext(t *testing.T) {
	turn := claiming(t, words(8))
	turn.claim.start.Add(-longestWait) // as if it had been up for that long
	before := now()
	turn.End()
	if board.rested.Load() < before+longestWait {
		t.Error("the board does not rest")
	}
	if new(Claim).post(shortestClaim) && now() < board.rested.Load() {
		t.Error("a claim went up during the rest")
	}
	board = boardType{}
}

func TestSleepersClaimCoversItsWakingAndItsRun(t *testing.T) {
	for run, want := range map[int64]int64{
		0:               sleepersClaim,
		longestWait / 4: sleepersClaim + longestWait/2,
		longestWait:     longestWait,
	} {
		board = boardType{}
		c := new(Claim)
		c.run.Store(run)
		c.PostForSleeper()
		if got := c.until.Load() - c.start.Load(); got != want {
			t.Errorf("after a run of %d ns the claim lasts %d, want %d", run, got, want)
		}
	}
	board = boardType{}
}

func TestStalledClaimantsDoNotFillTheBoard(t *testing.T) {
	for i := range uint64(2 * mostClaims) {
		claiming(t, words(8*(i+1))) // would never return
	}
}

// In a bubble, the claimant sleeps until the writer is done, and time stands still.
func TestWaitEndsInABubble(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		go func() {
			claiming(t, words(8))
			time.Sleep(time.Second)
		}()
		synctest.Wait()
		if !StandBack(nil, words(8)) {
			t.Error("the writer did not stand back")
		}
		time.Sleep(2 * time.Second)
	})
	board = boardType{}
}

func TestOnlyLossesInQuickSuccessionMakeALongStreak(t *testing.T) {
	for name, c := range map[string]struct {
		gap  func(loss int) int64
		want int
	}{
		"a bare loop": {func(int) int64 { return streakGap }, 3},
		"rare losses": {func(int) int64 { return streakGap + 1 }, 0},
		"a loop with a Backoff": {func(loss int) int64 {
			if loss%(quickRetries+1) == 0 {
				return 2 * streakGap
			}
			return 0
		}, 0},
	} {
		var s streak
		long, time := 0, int64(0)
		for loss := range 3 * longStreak {
			time += c.gap(loss)
			if s.add(time) {
				long++
			}
		}
		if long != c.want {
			t.Errorf("%s: %d long streaks, not %d", name, long, c.want)
		}
	}
}
