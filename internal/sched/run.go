//go:build lmcas_sched

package sched

import (
	"fmt"
	"iter"
	"runtime/debug"
	"unsafe"
)

// A Chooser returns the thread that takes the next step, or Stop. Bit i of
// enabled is set if thread i can take one; enabled is never zero.
type Chooser func(enabled uint) int

// Stop is what a Chooser returns to end Continue.
const Stop = -1

// A Run is one execution of a program. Only one is active at a time, and no
// other goroutine may use the library meanwhile.
type Run struct {
	StepLimit      int    // more steps than this fail the run
	FirstProcessor int    // added to the ids that Pin returns
	Kernel         Kernel // what it offers, and what it does to sections
	Tracing        bool   // record Trace, and the callers of each step
	Trace          []Step // the steps taken
	Err            error  // the first failure; nothing runs after it

	threads []*thread
	current *thread
	chosen  *thread
	choose  Chooser // nil while a new thread runs up to its first step
	steps   int

	unscheduled bool // accesses are part of another step

	pinned   uint64
	ranks    map[unsafe.Pointer]uintptr
	used     []unsafe.Pointer
	poisoned []unsafe.Pointer
	timers   []func()
}

// A thread is a coroutine that runs one body after another, since starting a
// coroutine costs as much as a whole schedule.
type thread struct {
	resume func() (struct{}, bool)
	pause  func(struct{}) bool

	id            int
	body          func() // nil once it has returned
	next          Step
	steps         int
	processor     int // -1 unless pinned
	lastProcessor int // -1 until it has pinned
	ready         func() bool
	onStep        func()
	cpu           uint32
	inSection     bool
	buffered      func() // a store that others cannot see yet
}

var (
	active *Run
	idle   []*thread
	ranks  = map[unsafe.Pointer]uintptr{}
	resets []func()
)

// OnStart registers f to return a package's global state to what it was at
// start-up, so that a schedule means the same in every run.
func OnStart(f func()) { resets = append(resets, f) }

// Start makes r the active run.
func (r *Run) Start() {
	for _, reset := range resets {
		reset()
	}
	clear(ranks)
	r.ranks = ranks
	active = r
}

// End abandons the threads that have not finished.
func (r *Run) End() {
	for _, t := range r.threads {
		if t.body == nil {
			idle = append(idle, t)
		}
	}
	active = nil
}

// Go adds a thread, numbered from 0, and runs it up to its first step.
func (r *Run) Go(body func()) (id int) {
	var t *thread
	if n := len(idle); n > 0 {
		t, idle = idle[n-1], idle[:n-1]
	} else {
		t = new(thread)
		t.resume, _ = iter.Pull(t.serve)
	}
	*t = thread{resume: t.resume, pause: t.pause, id: len(r.threads), body: body, processor: -1, lastProcessor: -1, cpu: uint32(len(r.threads))}
	r.threads = append(r.threads, t)
	if r.Err == nil {
		r.current, r.choose = t, nil
		t.resume()
	}
	return t.id
}

// Continue takes steps until choose says Stop, no thread can go on, or the run fails.
func (r *Run) Continue(choose Chooser) {
	r.choose = choose
	for r.pick(); r.chosen != nil; {
		r.current = r.chosen
		r.current.resume()
		if r.current.body == nil || r.Err != nil {
			r.pick()
		}
	}
}

// Do runs body to its end while all the threads stand still.
func (r *Run) Do(body func()) {
	id := r.Go(body)
	r.Continue(func(enabled uint) int {
		if enabled&(1<<id) == 0 {
			return Stop
		}
		return id
	})
	if r.Finished(id) {
		idle = append(idle, r.threads[id])
		r.threads = r.threads[:id]
	} else if r.Err == nil {
		r.Err = fmt.Errorf("a thread that runs alone went to sleep")
	}
}

// Finished reports whether the thread's body has returned.
func (r *Run) Finished(id int) bool { return r.threads[id].body == nil }

// Next returns the step that an unfinished thread is about to take.
func (r *Run) Next(id int) Step { return r.threads[id].next }

// Steps returns how many steps the calling thread has taken.
func Steps() int { return active.current.steps }

// OnNextStep has f called when the calling thread takes its next step.
func OnNextStep(f func()) { active.current.onStep = f }

// Pinned reports whether the calling thread is pinned.
func Pinned() bool { return active.current.processor >= 0 }

func (r *Run) pick() *thread {
	var enabled uint
	r.unscheduled = true
	for i, t := range r.threads {
		if t.body != nil && (t.ready == nil || t.ready()) {
			enabled |= 1 << i
		}
	}
	r.chosen, r.unscheduled = nil, false
	if enabled != 0 && r.Err == nil {
		if id := r.choose(enabled); id != Stop {
			r.chosen = r.threads[id]
		}
	}
	return r.chosen
}

// fail ends the run from inside a thread. It does not panic, because the code
// under test might recover; the thread is just never resumed.
func (r *Run) fail(err error) {
	r.Err = err
	r.current.pause(struct{}{})
}

func (t *thread) serve(pause func(struct{}) bool) {
	t.pause = pause
	defer func() {
		active.fail(fmt.Errorf("thread %d panicked: %v\n%s", t.id, recover(), debug.Stack()))
	}()
	for {
		t.body()
		active.drain(t)
		t.body = nil
		pause(struct{}{})
	}
}
