package kernel

import (
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// Signature must stand just before a section's abort handler. It is glibc's on amd64.
const Signature = 0x53053053

// A Thread is what assembly needs in order to start a restartable section. It is
// for one operating-system thread, and a goroutine may move to another at any
// time that it is not pinned.
type Thread struct {
	// slot holds the caller's goroutine exactly when the caller is on that thread.
	// It is nil if area is the same on all threads.
	slot *uintptr
	area uintptr // from the FS base
}

var _, _ = Thread{}.slot, Thread{}.area // which only assembly reads

// A State says whether sections can be used. It only ever rises.
type State uint32

const (
	Untried State = iota
	Starting
	On
	Off
)

var state atomic.Uint32

// Sections returns the state.
func Sections() State {
	race.Disable()
	defer race.Enable()
	return State(state.Load())
}

// Attach returns the Thread that the caller was just on, if the state is On. The
// first call starts a goroutine to set sections up, which takes some milliseconds.
// The caller is not pinned.
func Attach() (Thread, State) {
	switch s := Sections(); s {
	case Untried:
		if state.CompareAndSwap(uint32(Untried), uint32(Starting)) {
			go start()
		}
		return Thread{}, Starting
	case On:
		t, err := thread()
		if err != nil {
			state.Store(uint32(Off))
		}
		return t, Sections()
	default:
		return Thread{}, s
	}
}

func start() {
	result := Off
	if allowed() == nil && findAreas() == nil && membarrier(interrupt<<1, 0, 0) == nil && membarrier(interrupt, oneCPU, 0) == nil {
		result = On
	}
	state.Store(uint32(result))
}

// Interrupt returns true once any thread that was on that CPU has left its section,
// and its stores are visible. Otherwise the state is Off. The caller is not pinned.
func Interrupt(cpu uint32) bool {
	if sched.Active() {
		return sched.Interrupt(cpu)
	}
	err := insist(interrupt, oneCPU, uintptr(cpu))
	if err != nil {
		state.Store(uint32(Off))
	}
	return err == nil
}
