//go:build linux && amd64 && !race && !lmcas_sched && !purego

package kernel

import (
	"math/rand/v2"
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"unsafe"
	"weak"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/testutil"
)

// An area is a struct rseq.
type area struct {
	_          uint32
	cpu        atomic.Int32
	descriptor atomic.Uintptr // which each section sets, and the kernel clears if the area is registered
	flags      atomic.Uint32
	_          [12]byte
}

const register, unregister = 0, 1

func (a *area) rseq(t *testing.T, flags, signature uintptr) {
	// The C library may have given a greater length than the original.
	for length := unsafe.Sizeof(*a); length <= 4*unsafe.Sizeof(*a); length++ {
		if _, _, errno := unix.RawSyscall6(unix.SYS_RSEQ, uintptr(unsafe.Pointer(a)), length, flags, signature, 0, 0); errno == 0 {
			return
		}
	}
	t.Errorf("the kernel refuses rseq with flags %d", flags)
}

// drop leaves the area unregistered, and looking like that of a thread on CPU 0.
func (a *area) drop(t *testing.T) {
	a.rseq(t, unregister, kernel.Signature)
	a.cpu.Store(0)
}

var (
	handler      = [2]uint32{kernel.Signature}
	emptySection = [4]uint64{3: proc.Hide(&handler[1])} // a struct rseq_cs that the kernel accepts
	descriptor   = uintptr(proc.Hide(&emptySection))
)

// attach has the library ask the kernel about the calling thread.
func attach() (kernel.Thread, kernel.State) { return kernel.Attach(&descriptor) }

// ownArea returns the area of the calling thread, to which the goroutine is locked. It
// leaves the area without a descriptor.
func ownArea() *area {
	const getFS = 0x1003
	var base uint64
	unix.RawSyscall(unix.SYS_ARCH_PRCTL, getFS, uintptr(unsafe.Pointer(&base)), 0)
	thread, state := attach()
	if state != kernel.On {
		panic("the path has been turned off")
	}
	a := (*area)(proc.Reveal(base + reflect.ValueOf(thread).FieldByName("area").Uint()))
	a.descriptor.Store(0)
	return a
}

// onAnotherThread is onLockedThread, but never on the first thread, which would not end.
func onAnotherThread(f func()) {
	onLockedThread(func() {
		if unix.Gettid() == unix.Getpid() {
			onLockedThread(f)
		} else {
			f()
		}
	})
}

// takesSections reports whether the calling thread, whose area a is, starts any.
func (a *area) takesSections() bool {
	for range 20 {
		a.descriptor.Store(0)
		calm()
		if a.descriptor.Load() != 0 {
			return true
		}
	}
	return false
}

// The C library's areas are not ours, so other code may have done any of this to a
// thread before we meet it.
func TestThreadWithAnUnfitAreaTakesNoSections(t *testing.T) {
	other := new([4]area) // which its size aligns
	for name, spoil := range map[string]func(*testing.T, *area){
		"unregistered": func(t *testing.T, a *area) { a.rseq(t, unregister, kernel.Signature) },
		"zeroed":       func(t *testing.T, a *area) { a.drop(t) },
		"another area": func(t *testing.T, a *area) {
			a.drop(t)
			other[0].rseq(t, register, kernel.Signature)
		},
		"another signature": func(t *testing.T, a *area) {
			a.drop(t)
			a.rseq(t, register, kernel.Signature+1)
		},
		"restarts forbidden": func(_ *testing.T, a *area) { a.flags.Store(1) },
	} {
		if name != "unregistered" && !proc.Cgo {
			continue
		}
		t.Run(name, func(t *testing.T) {
			if !inChild(t) {
				return
			}
			onThePath(t)
			onAnotherThread(func() {
				a := ownArea()
				if !a.takesSections() {
					t.Error("a sound thread takes no sections")
				}
				a.descriptor.Store(0)
				spoil(t, a)
				if a.takesSections() {
					t.Error("the thread takes sections")
				}
			})
			onAnotherThread(func() {
				if !ownArea().takesSections() {
					t.Error("other threads have lost their sections")
				}
			})
		})
	}
}

func TestAreaThatIsDroppedIsNoticed(t *testing.T) {
	if !inChild(t) {
		return
	}
	onThePath(t)
	onAnotherThread(func() {
		a := ownArea()
		a.drop(t)
		a.descriptor.Store(descriptor)
		if _, state := attach(); state != kernel.Off || kernel.Interrupt(0) {
			t.Errorf("the state is %d, or barriers are still trusted", state)
		}
	})
}

// A restore by CRIU up to 3.16 drops every area, and the registration of the barrier.
// Registering that again would succeed, and end nobody's section.
func TestRestoredFromACheckpoint(t *testing.T) {
	if !inChild(t) {
		return
	}
	s := onThePath(t)
	var attached, restored, done sync.WaitGroup
	attached.Add(threads)
	restored.Add(1)
	for range threads {
		done.Go(func() {
			onAnotherThread(func() {
				a := ownArea()
				calm()
				attached.Done()
				restored.Wait()
				a.drop(t)
				for range 200 {
					s.visit()
				}
			})
		})
	}
	attached.Wait()
	filterCommand(t, interrupt, testutil.Refuse)
	filterCommand(t, registerInterrupt, testutil.Kill)
	restored.Done()
	done.Wait()
	s.run(func() bool { return !lmcas.ReadStats().Restartable })
}

func TestAreaOutlivesAFilterThatDeniesItsThread(t *testing.T) {
	if proc.Cgo {
		t.Skip("with cgo, no area is ours")
	} else if !inChild(t) {
		return
	}
	onThePath(t)
	filter(t, unix.SYS_TGKILL, unix.SECCOMP_RET_ERRNO|uint32(unix.ESRCH))
	testutil.Parallel(threads, func(int, *rand.Rand) { // so that most are new
		runtime.LockOSThread()
		watched := weak.Make(ownArea())
		runtime.GC()
		if watched.Value() == nil {
			t.Error("a living thread's area has been freed")
		}
	})
}
