//go:build linux && amd64 && !race && !lmcas_sched && !purego

package stopped

import (
	"fmt"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A tracee is one thread of the child. All calls must come from the one
// operating-system thread that made it.
type tracee struct {
	t   *testing.T
	tid int
	pc  uintptr // where its last trap was

	arrived bool // at the place that it was last sent to

	// The kernel abandons a restartable section at any stop. That is under test at
	// the stop that counts, but must not happen on the way there. So a stop hides
	// the section from the kernel until showSection.
	descriptorAt uintptr
	descriptor   [8]byte
}

func (tr *tracee) check(err error) {
	tr.t.Helper()
	if err != nil {
		tr.t.Fatalf("thread %d: %v", tr.tid, err)
	}
}

// seize returns the thread, stopped.
func seize(t *testing.T, tid int) (*tracee, error) {
	if err := unix.PtraceSeize(tid); err != nil {
		return nil, err
	}
	tr := &tracee{t: t, tid: tid}
	tr.check(unix.PtraceInterrupt(tid))
	tr.wait()
	return tr, nil
}

// wait returns at the thread's next stop, and reports whether a trap caused it.
// The other signals are the runtime's requests to yield, and are dropped.
func (tr *tracee) wait() (trapped bool) {
	var status unix.WaitStatus
	_, err := unix.Wait4(tr.tid, &status, unix.WALL, nil)
	for err == unix.EINTR {
		_, err = unix.Wait4(tr.tid, &status, unix.WALL, nil)
	}
	tr.check(err)
	if !status.Stopped() || status.StopSignal() != unix.SIGTRAP && status.StopSignal() != unix.SIGURG {
		tr.check(fmt.Errorf("it crashed, or was killed because it hung (status %#x)", status))
	}
	return status.TrapCause() == 0
}

func resume(tid int) error { return unix.PtraceCont(tid, 0) }

// advance runs the thread, by resume or by a single step, to its next trap.
func (tr *tracee) advance(how func(tid int) error) (registers unix.PtraceRegs) {
	for tr.check(how(tr.tid)); !tr.wait(); {
		tr.check(how(tr.tid))
	}
	tr.hideSection()
	tr.check(unix.PtraceGetRegs(tr.tid, &registers))
	tr.pc = uintptr(registers.Rip)
	return registers
}

func (tr *tracee) step() { tr.advance(unix.PtraceSingleStep) }

// runTo runs the thread until it is at one of the instructions. The breakpoints
// are in code that all threads share, so no other may come to them meanwhile.
func (tr *tracee) runTo(pcs ...uintptr) {
	const int3 = 0xCC
	saved := make([]byte, len(pcs))
	for i, pc := range pcs {
		tr.peek(pc, saved[i:i+1])
		tr.poke(pc, []byte{int3})
	}
	registers := tr.advance(resume)
	for i, pc := range pcs {
		tr.poke(pc, saved[i:i+1])
	}
	registers.Rip--
	tr.pc--
	tr.check(unix.PtraceSetRegs(tr.tid, &registers))
}

// release lets the thread run untraced.
func (tr *tracee) release() { tr.check(unix.PtraceDetach(tr.tid)) }

func (tr *tracee) peek(address uintptr, into []byte) {
	_, err := unix.PtracePeekData(tr.tid, address, into)
	tr.check(err)
}

func (tr *tracee) poke(address uintptr, data []byte) {
	_, err := unix.PtracePokeData(tr.tid, address, data)
	tr.check(err)
}

func (tr *tracee) hideSection() {
	if tr.descriptorAt == 0 {
		var configuration struct{ area, _, _ uint64 }
		_, _, errno := unix.Syscall6(unix.SYS_PTRACE, unix.PTRACE_GET_RSEQ_CONFIGURATION, uintptr(tr.tid),
			unsafe.Sizeof(configuration), uintptr(unsafe.Pointer(&configuration)), 0, 0)
		if errno != 0 || configuration.area == 0 {
			return
		}
		tr.descriptorAt = uintptr(configuration.area) + 8
	}
	var now, none [8]byte
	tr.peek(tr.descriptorAt, now[:])
	if now != none {
		tr.descriptor = now
		tr.poke(tr.descriptorAt, none[:])
	}
}

// showSection undoes hideSection.
func (tr *tracee) showSection() {
	if tr.descriptor != [8]byte{} {
		tr.poke(tr.descriptorAt, tr.descriptor[:])
	}
}
