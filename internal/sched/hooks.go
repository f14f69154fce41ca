//go:build lmcas_sched

package sched

import (
	"fmt"
	"math/bits"
	"runtime"
	"slices"
	"unsafe"
)

// These hooks are what the product calls. They use unsafe.Pointer only as an
// identity that fits every type and keeps its object's address from being reused.

// Enabled reports whether this is the scheduled build.
const Enabled = true

// One is Enabled as a number, for constants that shrink in this build.
const One = 1

// Active reports whether the caller is a thread of a Run.
func Active() bool { return active != nil }

// Point comes just before a shared access. It returns when the thread has been
// chosen to take it.
func Point[T any](op Op, address *T) {
	if active != nil && !active.unscheduled {
		active.point(op, unsafe.Pointer(address))
	}
}

func (r *Run) point(op Op, address unsafe.Pointer) {
	t := r.current
	t.next = Step{Thread: t.id, Op: op, Address: address}
	if r.Tracing {
		var callers [24]uintptr
		t.next.callers = slices.Clone(callers[:runtime.Callers(3, callers[:])])
	}
	if r.choose == nil || r.pick() != t {
		t.pause(struct{}{})
	}
	t.steps++
	if op != Load {
		r.drain(t)
	}
	if r.Tracing {
		r.Trace = append(r.Trace, t.next)
	}
	if r.steps++; r.steps > r.StepLimit {
		r.fail(fmt.Errorf("no progress: still running after %d steps", r.StepLimit))
	}
	if slices.Contains(r.poisoned, address) {
		r.fail(fmt.Errorf("thread %d touched poisoned memory", t.id))
	}
	if f := t.onStep; f != nil {
		t.onStep = nil
		f()
	}
}

// Block stands for a sleep: the thread cannot be chosen until ready returns true.
// The accesses that ready makes are no steps.
func Block(ready func() bool) {
	t := active.current
	t.ready = ready
	active.point(Wake, nil)
	t.ready = nil
}

// Pin gives the thread the lowest processor that nobody is pinned to. So
// threads migrate and inherit each other's per-processor state all the time.
func Pin() int {
	r := active
	if r.current.processor >= 0 {
		r.fail(fmt.Errorf("thread %d pinned twice", r.current.id))
	}
	busy := r.pinned
	for _, t := range r.threads { // a real processor changes threads only through a fence
		if t != r.current && t.buffered != nil && t.lastProcessor >= 0 {
			busy |= 1 << t.lastProcessor
		}
	}
	p := bits.TrailingZeros64(^busy)
	r.pinned |= 1 << p
	r.current.processor, r.current.lastProcessor = p, p
	return r.FirstProcessor + p
}

// Unpin undoes Pin.
func Unpin() {
	active.pinned &^= 1 << active.current.processor
	active.current.processor = -1
}

// Rank stands for an address where addresses are compared. It numbers them by
// first use, because the allocator's order differs from one replay to the next.
func Rank(address unsafe.Pointer) uintptr {
	r := active
	if r == nil || address == nil {
		return uintptr(address)
	}
	rank, ok := r.ranks[address]
	if !ok {
		rank = uintptr(len(r.ranks)) + 1
		r.ranks[address] = rank
	}
	return rank
}

// BeginUse declares that the thread relies on object until its EndUse.
func BeginUse[T any](object *T) {
	if active != nil {
		active.used = append(active.used, unsafe.Pointer(object))
	}
}

// EndUse ends a BeginUse.
func EndUse[T any](object *T) {
	if active != nil {
		active.used = remove(active.used, unsafe.Pointer(object))
	}
}

// Recycle fails the run if any thread is using object.
func Recycle[T any](object *T) {
	if active != nil && slices.Contains(active.used, unsafe.Pointer(object)) {
		active.fail(fmt.Errorf("a %T was reclaimed while a thread was reading it", object))
	}
}

// Poison makes any step at address fail the run, until Unpoison.
func Poison[T any](address *T) {
	if active != nil {
		active.poisoned = append(active.poisoned, unsafe.Pointer(address))
	}
}

// Unpoison ends a Poison.
func Unpoison[T any](address *T) {
	if active != nil {
		active.poisoned = remove(active.poisoned, unsafe.Pointer(address))
	}
}

func remove(from []unsafe.Pointer, p unsafe.Pointer) []unsafe.Pointer {
	if i := slices.Index(from, p); i >= 0 {
		return slices.Delete(from, i, i+1)
	}
	return from
}
