//go:build lmcas_sched

// Package schedtest searches the schedules of small programs that use the
// shipped code: all of them up to a number of preemptions, a seeded sample, or
// those in which one thread stops for good.
package schedtest

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math/bits"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/internal/probe"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/sched"
)

var replay = flag.String("schedule", "", "run only this schedule, as a failure printed it")

// A Program must do the same whenever it is given the same schedule.
type Program struct {
	// New sets up a run. It may use the library; its steps are not scheduled.
	New func() Case

	// Script, if any, is how every schedule begins. Its preemptions are free.
	Script []Stage

	// Spare has threads run on processors that have no places in the fixed tables.
	Spare bool

	// Warm gives each thread a group. Otherwise its first multi-word operation takes the
	// general path, and so never a section.
	Warm bool

	// Kernel says whether there are restartable sections, and what befalls them.
	Kernel sched.Kernel

	// StepLimit is where a run counts as making no progress. The default is 10,000.
	StepLimit int
}

// A Case is one run's threads, and the check that follows them.
type Case struct {
	Threads []func()
	Check   func() error
}

// A Stage runs one thread until it is about to take a step that Until accepts,
// for the Skip+1st time. With no Until, the thread runs to its end.
type Stage struct {
	Thread int
	Until  func(sched.Step) bool
	Skip   int
}

// Before is an Until for a step of that kind, inside all those functions.
func Before(op sched.Op, functions ...string) func(sched.Step) bool {
	return func(s sched.Step) bool {
		for _, f := range functions {
			if s.Op != op || !s.In(f) {
				return false
			}
		}
		return s.Op == op
	}
}

// A schedule is the thread that takes each step.
type schedule []uint8

func (s schedule) String() string {
	var runs []string
	for i, j := 0, 0; i < len(s); i = j {
		for j < len(s) && s[j] == s[i] {
			j++
		}
		runs = append(runs, fmt.Sprintf("%dx%d", s[i], j-i))
	}
	return strings.Join(runs, ",")
}

func parseSchedule(text string) (s schedule, err error) {
	for run := range strings.SplitSeq(text, ",") {
		thread, steps, _ := strings.Cut(run, "x")
		id, err1 := strconv.ParseUint(thread, 10, 4)
		n, err2 := strconv.ParseUint(steps, 10, 30)
		if err := errors.Join(err1, err2); err != nil {
			return nil, err
		}
		for range n {
			s = append(s, uint8(id))
		}
	}
	return s, nil
}

// An execution is one run of a program.
type execution struct {
	sched.Run
	threads int
	taken   schedule
}

// execute runs p: prefix, then what drive chooses, then each thread that is
// left in turn, and then the check.
func (p Program) execute(prefix schedule, tracing bool, drive func(*execution)) *execution {
	e := &execution{Run: sched.Run{StepLimit: cmp.Or(p.StepLimit, 10_000), Kernel: p.Kernel, Tracing: tracing}, taken: make(schedule, 0, 128)}
	if p.Spare {
		e.FirstProcessor = proc.Count
	}
	e.Start()
	defer e.End()
	var c Case
	e.Do(func() {
		c = p.New()
		if p.Warm && !p.Spare {
			probe.GiveGroups(len(c.Threads))
		}
	})
	e.Trace, e.threads = nil, len(c.Threads)
	for _, body := range c.Threads {
		e.Go(body)
	}
	e.run(func(enabled uint) int {
		if len(e.taken) == len(prefix) {
			return sched.Stop
		}
		return int(prefix[len(e.taken)])
	})
	drive(e)
	e.run(bits.TrailingZeros)
	for id := range e.threads {
		if e.Err == nil && !e.Finished(id) {
			e.Err = fmt.Errorf("thread %d sleeps for ever", id)
		}
	}
	e.Tracing = false
	if e.Err == nil {
		var err error
		e.Do(func() { err = c.Check() })
		e.Err = cmp.Or(e.Err, err)
	}
	return e
}

// run continues under choose, and notes its choices.
func (e *execution) run(choose sched.Chooser) {
	e.Continue(func(enabled uint) int {
		id := choose(enabled)
		if id == sched.Stop {
			return id
		}
		if enabled&(1<<id) == 0 {
			e.Err = fmt.Errorf("thread %d cannot take step %d: the schedule is not this program's, or the program is not deterministic", id, len(e.taken))
			return sched.Stop
		}
		e.taken = append(e.taken, uint8(id))
		return id
	})
}

// runThread runs one thread while it can go on and more says so.
func (e *execution) runThread(id int, more func() bool) {
	e.run(func(enabled uint) int {
		if enabled&(1<<id) != 0 && more() {
			return id
		}
		return sched.Stop
	})
}

// begin returns the schedule that p's script stands for. If the command line
// names a schedule, begin runs it instead, and returns false.
func (p Program) begin(t *testing.T) (prefix schedule, search bool) {
	t.Helper()
	if *replay != "" {
		s, err := parseSchedule(*replay)
		if err != nil {
			t.Fatalf("-schedule: %v", err)
		}
		p.require(t, p.execute(s, false, func(*execution) {}))
		return nil, false
	}
	if len(p.Script) == 0 {
		return nil, true
	}
	var missed error
	p.require(t, p.execute(nil, true, func(e *execution) {
		for i, stage := range p.Script {
			e.runThread(stage.Thread, func() bool {
				if stage.Until != nil && stage.Until(e.Next(stage.Thread)) {
					stage.Skip--
				}
				return stage.Skip >= 0
			})
			if e.Finished(stage.Thread) != (stage.Until == nil) {
				missed = cmp.Or(missed, fmt.Errorf("stage %d of the script does not happen", i))
			}
		}
		prefix, e.Tracing = append(prefix, e.taken...), false
	}))
	if missed != nil {
		t.Fatal(missed)
	}
	return prefix, true
}

// require ends the test if e failed, with its last steps and the way to replay it.
func (p Program) require(t *testing.T, e *execution) {
	t.Helper()
	if e.Err == nil {
		return
	}
	var report strings.Builder
	if len(e.taken) <= 20_000 {
		trace := p.execute(e.taken, true, func(*execution) {}).Trace
		for _, step := range trace[max(len(trace)-200, 0):] {
			fmt.Fprintf(&report, "  %v\n", step)
		}
	}
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(t.Name()), "/", "$/^") + "$"
	tags := "lmcas_sched"
	if !proc.Pins {
		tags += ",purego"
	}
	t.Fatalf("bad schedule: %v\n%sreplay it with:\n  go test -tags %s %s -run '%s' -schedule %v",
		e.Err, report.String(), tags, testedPackage(), pattern, e.taken)
}

// testedPackage is the path of the running test's package, from the module's root.
func testedPackage() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "./tests/schedules/..."
	}
	return "." + strings.TrimSuffix(strings.TrimPrefix(info.Path, info.Main.Path), ".test")
}
