//go:build lmcas_sched

package sched

// A Kernel stands in for Linux's restartable sequences and barriers. Each thread has a CPU to
// itself, so a switch between threads ends no section; only these do.
type Kernel struct {
	Sections bool // operations may end in one
	AbortAt  int  // the run's nth step inside a section, from 1, is preempted instead
	Migrates bool // a thread changes CPU just before each section
	Fences   bool // readers may leave their fences to Fence
	Refuses  bool // every barrier fails

	steps int
}

// Restartable returns the thread's CPU, and whether it may use a section.
func Restartable() (cpu uint32, ok bool) {
	if active == nil {
		return 0, false
	}
	return active.current.cpu, active.Kernel.Sections
}

// BeginSection returns the CPU that the thread is now on.
func BeginSection() (cpu uint32) {
	t := active.current
	t.inSection = true
	if active.Kernel.Migrates {
		t.cpu += MostThreads
	}
	return t.cpu
}

// SectionStep is a step inside a section. It makes the access, and returns true,
// only if the section has not been ended.
func SectionStep[T any](op Op, address *T, access func()) bool {
	Point(op, address)
	if active.Kernel.steps++; active.Kernel.steps == active.Kernel.AbortAt {
		EndSection()
	}
	if active.current.inSection {
		active.unscheduled = true
		access()
		active.unscheduled = false
	}
	return active.current.inSection
}

// EndSection ends a BeginSection.
func EndSection() { active.current.inSection = false }

// Interrupt is the barrier: one step that ends the section on that CPU.
func Interrupt(cpu uint32) bool {
	Point(Store, &active.Kernel)
	for _, t := range active.threads {
		if t.cpu == cpu && !active.Kernel.Refuses {
			t.inSection = false
		}
	}
	return !active.Kernel.Refuses
}

// HasFences reports whether Fence is offered.
func HasFences() bool { return active.Kernel.Fences }

// Buffer is a step that makes a store as late as amd64 allows: at the thread's next
// write, at its end, or at anyone's Fence.
func Buffer[T any](address *T, store func()) {
	if active == nil {
		store()
		return
	}
	Point(Store, address)
	active.current.buffered = store
}

func (r *Run) drain(t *thread) {
	if store := t.buffered; store != nil {
		t.buffered, r.unscheduled = nil, true
		store()
		r.unscheduled = false
	}
}

// Fence is one step that empties every thread's buffer.
func Fence() bool {
	Point(Store, &active.Kernel)
	for _, t := range active.threads {
		if !active.Kernel.Refuses {
			active.drain(t)
		}
	}
	return !active.Kernel.Refuses
}

// SetTimer stands for time.AfterFunc.
func SetTimer(f func()) { active.timers = append(active.timers, f) }

// RingTimer is a step that runs the oldest timer, and reports whether there was one.
func RingTimer() bool {
	Point(Load, &active.timers)
	if len(active.timers) == 0 {
		return false
	}
	f := active.timers[0]
	active.timers = active.timers[1:]
	f()
	return true
}
