package lmcas

import (
	"math/rand/v2"
	"runtime"

	"github.com/lmcas/lmcas/internal/sched"
)

// A Backoff spaces out the tries of one goroutine's retry loop. Goroutines that
// retry at once keep taking the same cache lines from each other; letting the
// winner run alone for a moment is several times faster. The zero value is ready.
type Backoff struct {
	pauses  uint32 // the most that the last spin could take
	retries uint32 // calls of Wait that will not spin
}

// Wait follows a lost race. The first call spins for some microseconds. The next
// few return at once, so that a goroutine that has waited can take its turn from
// one that has not; then it spins again, for longer. Once that is about a
// hundred microseconds it also yields the processor. It never waits for another goroutine.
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
	pause(1 + b.pauses/2 + rand.Uint32N(1+b.pauses/2))
}

// Reset makes the next Wait a first one.
func (b *Backoff) Reset() { *b = Backoff{} }
