// Package wait has the rules for waiting: for a mark to go, after a lost race, and
// for another's turn. Every wait but Block is bounded, and bears only on speed.
package wait

import (
	"math/rand/v2"
	"runtime"

	"github.com/lmcas/lmcas/internal/machine"
	"github.com/lmcas/lmcas/internal/sched"
)

// A Backoff is lmcas.Backoff, and is described there.
type Backoff struct {
	pauses  uint32 // the most that the last spin could take
	retries uint32 // calls of Wait that will not spin
}

func (b *Backoff) Wait() {
	if b.retries > 0 {
		b.retries--
		return
	}
	b.spin()
	b.retries = quickRetries
}

func (b *Backoff) spin() {
	if sched.Active() {
		return
	}
	if b.pauses == maxBackoff {
		runtime.Gosched()
	}
	b.pauses = min(max(2*b.pauses, minBackoff), maxBackoff)
	machine.Pause(1 + b.pauses/2 + rand.Uint32N(1+b.pauses/2))
}

// Until watches for at most so many pauses, and reports whether done came true.
func Until(pauses int, done func() bool) bool {
	for range pauses {
		machine.Pause(1)
		if done() {
			return true
		}
	}
	return false
}

// Block yields until done. It is the one wait with no bound, for when lock-freedom
// has been lost already.
func Block(done func() bool) {
	if sched.Active() {
		sched.Block(done)
	}
	for !done() {
		runtime.Gosched()
	}
}
