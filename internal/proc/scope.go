//go:build !purego

package proc

import (
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/race"
)

// Goroutine returns the address of the runtime's record of the calling goroutine,
// which no other has while this one lives. Nothing looks inside the record.
func Goroutine() uintptr

// A Scope lets code find out that it is running inside a certain call, though
// user code lies between the two. One goroutine at a time calls Run; any may call
// Inside. The zero value is ready.
type Scope struct{ goroutine atomic.Uintptr }

// Run calls f.
func (s *Scope) Run(f func()) {
	s.set(Goroutine())
	defer s.set(0)
	f()
}

func (s *Scope) set(goroutine uintptr) {
	race.Disable()
	s.goroutine.Store(goroutine)
	race.Enable()
}

// Inside reports whether the caller is inside Run.
func (s *Scope) Inside() bool {
	race.Disable()
	defer race.Enable()
	return s.goroutine.Load() == Goroutine()
}
