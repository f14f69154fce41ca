package lmcas

import (
	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// A turn is one thread's part in sharing hot words among Updates.
//
// A loss after many wins is chance, and is retried at once. Losses close together
// mean hot words, on which one thread is best left alone for a while. That must
// not always be the same one, as it would be if the faster core just kept winning.
// So a thread that has waited asks for the word, and the one in the lead then waits.
// Every wait is bounded, and none of this bears on correctness.
type turn struct {
	backoff Backoff
	wins    int // since the last loss, up to chanceWins
	retries int // losses that it may still retry at once
}

// wanted is the address of a word that some thread is asking for, or 0. It is set
// for about a microsecond after each wait; otherwise its line stays in every cache.
var wanted struct {
	_       cpu.CacheLinePad
	address atom.Uint64
	_       cpu.CacheLinePad
}

// asking is off where its atomics would order goroutines, or only add schedules.
const asking = !race.Enabled && !sched.Enabled

func (t *turn) won() {
	if t.wins < chanceWins {
		t.wins++
	}
}

// lost follows a failed Update of word, among others.
func (t *turn) lost(word location) {
	if t.wins == chanceWins {
		t.retries = 1
		t.backoff.pauses = turnBackoff / 2
	}
	if t.wins, t.retries = 0, t.retries-1; t.retries < 0 {
		t.wait(hide(word.address))
	}
}

// giveWay waits if word is the one that is wanted.
func (t *turn) giveWay(word location) {
	if address := hide(word.address); wanted.address.Load() == address && wanted.address.CompareAndSwap(address, 0) {
		t.wins, t.backoff.pauses = 0, turnBackoff/2
		t.wait(address)
	}
}

// wait stays away, and then asks for the word until it is given way to, or nobody answers.
func (t *turn) wait(address uint64) {
	t.backoff.spin()
	t.retries = quickRetries
	if asking {
		wanted.address.Store(address)
		for i := 0; i < patience && wanted.address.Load() == address; i++ {
			pause(1)
		}
		wanted.address.CompareAndSwap(address, 0)
	}
}
