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
	pauses uint32 // the most that the last Wait could take
}

// Wait spins for a random few microseconds, longer with each call. From some
// tens of microseconds on, it yields the processor instead of growing. It never
// waits for another goroutine.
func (b *Backoff) Wait() {
	if sched.Active() {
		return
	}
	if b.pauses == maxBackoff {
		runtime.Gosched()
	}
	b.pauses = min(max(2*b.pauses, minBackoff), maxBackoff)
	pause(1 + b.pauses/2 + rand.Uint32N(1+b.pauses/2))
}

// Reset makes the next Wait a short one again.
func (b *Backoff) Reset() { b.pauses = 0 }
