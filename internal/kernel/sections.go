package kernel

import (
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// A section that the kernel will not end loses updates. These are the ways in which a
// thread could believe that it has one, and what rules each out. The tests here, in
// tests/kernel and in tests/stopped stage all but the kernel's own race.
//
// The thread's area:
//
//   - It is not registered, though other threads' are; or the thread has registered
//     another, or this one with another signature, or with flags that forbid restarts.
//     Each thread asks the kernel about its own (confirm).
//   - What looks like the C library's is one thread's, and other threads have something
//     else there. Two must agree on the place (findLibcArea).
//   - The goroutine has moved to another thread, or a new thread has an ended one's FS base.
//     Before each operation, the assembly looks for this thread's proof (Thread).
//   - It is unregistered later. The kernel then makes its CPU negative, which the assembly sees.
//   - It is dropped without a word, as by a restore with CRIU up to 3.16. The next barrier
//     fails, since its registration has gone too, and so does the thread's next Attach.
//     One case is open: other code registers the barrier anew before either of those.
//   - It is collected, because a filter says that its thread has ended. The kernel must
//     also admit to the thread that asks (sweep).
//   - A filter or an emulator says yes to rseq, and does nothing. Only two different
//     errors confirm an area.
//
// The barrier:
//
//   - It is refused, or its registration is lost. It is never registered again, nor
//     trusted if someone else does that, since the areas may have gone with it (trust).
//   - A filter says yes, and does nothing. An invalid call must fail after each (insist).
//   - It goes to a CPU that the owner has left. The section compares the two.
//   - The kernel loses it in a race of its own (Rearm).

// Signature must stand just before a section's abort handler. It is glibc's on amd64.
const Signature = 0x53053053

// A Thread is what assembly needs in order to start a restartable section. It is
// for one operating-system thread, and a goroutine may move to another at any
// time that it is not pinned.
type Thread struct {
	// The caller may use the area only if its word at proof equals *expected.
	//
	// If the area is ours, that word is the running goroutine, and expected is where
	// the area's thread keeps its own. The C library's is at one offset in all threads,
	// and the word is then the area's descriptor. That is ours only if Attach has
	// confirmed this very thread: a new thread has none, and when the kernel or
	// another user of the area replaces it, the thread is confirmed again.
	expected    *uintptr
	proof, area uintptr // from the FS base
}

var _, _, _ = Thread{}.expected, Thread{}.proof, Thread{}.area // which only assembly reads

// A State says whether sections can be used. It only ever rises.
type State uint32

const (
	Untried State = iota
	Starting
	On
	Off
)

var (
	state      atomic.Uint32
	distrusted atomic.Bool // for good
)

// Sections returns the state.
func Sections() State {
	race.Disable()
	defer race.Enable()
	return State(state.Load())
}

// Attach returns the Thread that the caller was just on, if the state is On. The
// first call starts a goroutine to set sections up, which takes some milliseconds.
// *descriptor is for ever the address of a struct rseq_cs. The caller is not pinned.
func Attach(descriptor *uintptr) (Thread, State) {
	switch s := Sections(); s {
	case Untried:
		if state.CompareAndSwap(uint32(Untried), uint32(Starting)) {
			go start()
		}
		return Thread{}, Starting
	case On:
		t, err := thread(descriptor)
		if !trust(err) {
			return Thread{}, Off
		}
		return t, On
	default:
		return Thread{}, s
	}
}

func start() {
	result := Off
	if prepareSections() == nil {
		result = On
	}
	state.Store(uint32(result))
}

// prepareSections registers the barrier before it looks at any area. So whatever
// drops an area that we have seen drops the registration too.
func prepareSections() error {
	if err := allowed(); err != nil {
		return err
	}
	if err := membarrier(interrupt<<1, 0, 0); err != nil {
		return err
	}
	if err := barrier(interrupt, oneCPU, 0); err != nil {
		return err
	}
	return findAreas()
}

// Interrupt returns true once any thread that was on that CPU has left its section,
// and its stores are visible. Otherwise the state is Off. The caller is not pinned.
func Interrupt(cpu uint32) bool {
	if sched.Active() {
		return sched.Interrupt(cpu)
	}
	return trust(barrier(interrupt, oneCPU, uintptr(cpu)))
}

// trust takes the result of a call that sections rest on, and reports whether all so far
// have worked. After one failure, a barrier that succeeds proves nothing: the thread at
// which it is aimed may have lost its area.
func trust(err error) bool {
	if err != nil {
		distrusted.Store(true)
		state.Store(uint32(Off))
	}
	return !distrusted.Load()
}

// Rearm must follow each section that the kernel has ended, while the caller is still
// pinned to that thread. If it returns false, the state is Off.
//
// Linux notes a thread's preemptions, signals and barriers in a mask. If it is about to
// resume the thread inside a section, for any reason, it loads the mask and clears it, and
// ends the section unless it was empty. Before commit 6eb350a22331 ("rseq: Protect
// event mask against membarrier IPI", 2025), a barrier between those two steps was lost.
// That matters only if the mask was empty, and those kernels empty it nowhere else. So a
// thread keeps its mask from being empty, by a barrier to itself: before its first
// section, and after each that was ended. A second barrier from the helper would not
// do, since it could arrive between the same two steps.
func (t Thread) Rearm() bool { return sched.Active() || trust(t.rearm()) }
