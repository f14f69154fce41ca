//go:build purego

package proc

import (
	"runtime"
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/race"
)

// The portable twin of scope.go. Go has no goroutine-local state but the stack, so Run
// writes the scope's number there, one frame for each binary digit. Inside then takes
// time in proportion to the caller's depth.

type Scope struct{ number atomic.Uint64 }

var scopes atomic.Uint64

func (s *Scope) Run(f func()) {
	race.Disable()
	if s.number.Load() == 0 {
		s.number.Store(scopes.Add(1))
	}
	number := s.number.Load()
	race.Enable()
	spell(number, f)
}

// spell's three calls return to three addresses, which are its alphabet.
//
//go:noinline
func spell(number uint64, f func()) {
	switch {
	case number == 0:
		f()
	case number%2 == 1:
		spell(number/2, f)
	default:
		spell(number/2, f)
	}
}

// alphabet is the addresses for the start of a number, a one and a zero.
var alphabet = func() (pcs [3]uintptr) {
	spell(0b10, func() { runtime.Callers(2, pcs[:]) })
	return pcs
}()

func (s *Scope) Inside() bool {
	race.Disable()
	want := s.number.Load()
	race.Enable()
	var few [128]uintptr
	pcs := few[:]
	n := runtime.Callers(2, pcs)
	for n == len(pcs) {
		pcs = make([]uintptr, 4*n)
		n = runtime.Callers(2, pcs)
	}
	var number uint64
	for _, pc := range pcs[:n] {
		switch pc {
		case alphabet[1]:
			number = 2*number + 1
		case alphabet[2]:
			number = 2 * number
		default:
			if number == want && want != 0 {
				return true
			}
			number = 0
		}
	}
	return false
}
