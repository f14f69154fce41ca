package lmcas

import "github.com/lmcas/lmcas/internal/wait"

// A Backoff spaces out the tries of one goroutine's retry loop. Goroutines that
// retry at once keep taking the same cache lines from each other; letting the
// winner run alone for a moment is several times faster. The zero value is ready.
type Backoff struct{ backoff wait.Backoff }

// Wait follows a lost race. The first call spins for some microseconds. The next
// few return at once, so that a goroutine that has waited can take its turn from
// one that has not; then it spins again, for longer. Once that is about a
// hundred microseconds it also yields the processor. It never waits for another goroutine.
func (b *Backoff) Wait() { b.backoff.Wait() }

// Reset makes the next Wait a first one.
func (b *Backoff) Reset() { *b = Backoff{} }
