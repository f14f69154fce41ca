//go:build linux && amd64 && !race && !lmcas_sched && !purego

package stopped

import (
	"bufio"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/lmcas/lmcas/internal/testutil"
)

var beginAt, endAt = reflect.ValueOf(begin).Pointer(), reflect.ValueOf(end).Pointer()

// hang is how long the child may take over one round before it is killed.
var hang = flag.Duration("hang", 20*time.Second, "how long to wait before reporting a hang")

// A place is the nth time, from 1, that an operation reaches an instruction. The
// child is this same program, so addresses mean the same in both.
type place struct {
	pc  uintptr
	nth int

	// beyond is how many steps the place is into a copy that the instruction calls for. A
	// breakpoint in the runtime's code for that would be hit by other threads too.
	beyond int
}

func (p place) String() string {
	f := runtime.FuncForPC(p.pc)
	file, line := f.FileLine(p.pc)
	return fmt.Sprintf("%s:%d (%s+%#x, pass %d, and %d steps on)", file, line, function(p.pc), p.pc-f.Entry(), p.nth, p.beyond)
}

// kernelCode is the name of any address outside the program. The allocator calls one, to read the clock.
const kernelCode = "runtime.vdso"

// function names the function that holds pc, and not one that was inlined there.
func function(pc uintptr) string {
	innermost := runtime.FuncForPC(pc)
	if innermost == nil {
		return kernelCode
	}
	return runtime.FuncForPC(innermost.Entry()).Name()
}

// A parent drives one child.
type parent struct {
	*testing.T
	pid           int
	orders        io.Writer
	answers       *bufio.Scanner
	watchdog      *time.Timer
	victim, owner int    // thread ids
	doing         string // for reports
	passes        int    // the most times that one instruction is a place
}

func start(t *testing.T, name string, environment ...string) *parent {
	runtime.LockOSThread() // for good: when this thread ends, the kernel lets its tracees go
	command := exec.Command(os.Args[0])
	// A stopped thread keeps its processor, and would keep the world from stopping.
	command.Env = append(os.Environ(), append(environment, childVariable+"="+name, "GOGC=off", "GOMAXPROCS=6")...)
	command.Stderr = os.Stderr
	orders, _ := command.StdinPipe()
	answers, _ := command.StdoutPipe() // both fail only after Start
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	p := &parent{T: t, pid: command.Process.Pid, orders: orders, answers: bufio.NewScanner(answers), doing: "starting", passes: passes()}
	p.watchdog = time.AfterFunc(*hang, func() { _ = command.Process.Kill() })
	t.Cleanup(func() {
		p.watchdog.Stop()
		_ = command.Process.Kill()
		go command.Wait() // which, after a failure, returns only once this thread has ended
	})
	for _, tid := range []*int{&p.victim, &p.owner} {
		if _, err := fmt.Sscan(p.answer(), tid); err != nil {
			t.Fatal(err)
		}
	}
	tr, err := seize(t, p.victim)
	if err != nil {
		testutil.Unavailable(t, "tracing", err)
	}
	tr.release()
	return p
}

func (p *parent) answer() string {
	if !p.answers.Scan() {
		p.Fatalf("the child hung or crashed: %s", p.doing)
	}
	return p.answers.Text()
}

func (p *parent) tell(order string) {
	p.watchdog.Reset(*hang)
	fmt.Fprintln(p.orders, order) // a failure shows in the next answer
}

func (p *parent) ask(order string) string {
	p.tell(order)
	return p.answer()
}

// launch returns the thread, stopped at the start of its operation.
func (p *parent) launch(tid int) *tracee {
	tr, err := seize(p.T, tid)
	if err != nil {
		p.Fatal(err)
	}
	p.tell(map[int]string{p.victim: "victim", p.owner: "owner"}[tid])
	tr.runTo(beginAt)
	return tr
}

// runTo launches a thread, and stops it at the place, or else at the end.
func (p *parent) runTo(tid int, at place) *tracee {
	tr := p.launch(tid)
	for n := 1; tr.pc != endAt; n++ {
		tr.runTo(at.pc, endAt)
		if n == at.nth || tr.pc == endAt {
			break
		}
		tr.step()
	}
	tr.arrived = tr.pc == at.pc
	for i := 0; i < at.beyond && tr.pc != endAt; i++ {
		tr.step()
	}
	return tr
}

// finish lets the thread end its operation, and releases it.
func (tr *tracee) finish() {
	tr.showSection()
	if tr.pc != endAt {
		tr.runTo(endAt)
	}
	tr.step() // off the instruction at which the next thread's breakpoint will be
	tr.release()
}

// finish lets the threads end their operations, in that order, and has the child check its totals.
func (p *parent) finish(threads ...*tracee) {
	for _, tr := range threads {
		if tr != nil {
			tr.finish()
		}
	}
	if answer := p.ask("check"); answer != "ok" {
		p.Fatalf("%s: %s", p.doing, answer)
	}
}

// stopAllBut stops the child's other threads, and returns them.
func (p *parent) stopAllBut(tids ...int) (stopped []*tracee) {
	tasks, err := os.ReadDir(fmt.Sprintf("/proc/%d/task", p.pid))
	if err != nil {
		p.Fatal(err)
	}
	for _, task := range tasks {
		if tid, _ := strconv.Atoi(task.Name()); !slices.Contains(tids, tid) {
			if tr, err := seize(p.T, tid); err == nil { // it fails for one that is stopped already
				stopped = append(stopped, tr)
			}
		}
	}
	return stopped
}
