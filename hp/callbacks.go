package hp

import (
	"runtime"
	"slices"
	"unsafe"

	"github.com/lmcas/lmcas/internal/race"
)

// drain runs the callbacks of free, and scans again for as long as callbacks
// leave more to do.
func (d *Domain) drain(free batch) {
	for free.Len() > 0 {
		before := d.cascadeCount()
		d.run(&free)
		if d.cascadeCount() != before {
			free = d.scan(true) // the callbacks may have moved between processors
		}
	}
}

func (d *Domain) cascadeCount() uint64 {
	race.Disable()
	defer race.Enable()
	return d.cascades.Load()
}

// run empties free. If a callback panics or ends its goroutine, that one counts
// as run, and the rest are retired again.
//
//go:norace
func (d *Domain) run(free *batch) {
	var done batch
	add(&d.running, 1)
	defer d.endRun(free, &done)
	for n := free.Pop(); n != nil; n = free.Pop() {
		r := n.Value
		n.Value = retired{}
		done.Push(n)
		race.Acquire(edgeKey(n.Address))
		invoke(r)
	}
}

//go:norace
func (d *Domain) endRun(rest, done *batch) {
	race.Release(&d.reclaimed) // for Stats
	l, id := d.enter()
	d.running.Add(-1)
	d.reclaimed.Add(uint64(done.Len()))
	// Keep nodes for this processor's next batch, but not all that a burst left.
	for keep := d.threshold(); done.Len() > 0 && l.spare.Len()/2 < keep; {
		l.spare.Push(done.Pop())
	}
	leave(id)
	d.hold(rest)
}

// invoke is the frame by which inCallback knows a callback.
//
//go:noinline
func invoke(r retired) { r.reclaim.call(r.object) }

// callbackReturn is the address in invoke to which callbacks return.
var callbackReturn = func() (pc uintptr) {
	invoke(retired{unsafe.Pointer(&pc), callback[uintptr](func(pc *uintptr) {
		var pcs [1]uintptr
		runtime.Callers(3, pcs[:]) // past Callers, this function, and call
		*pc = pcs[0]
	})})
	return pc
}()

// inCallback reports whether the calling goroutine is inside a callback.
//
// Go has no goroutine-local state, so it reads the stack. A flag on the domain
// would be cheaper, but then one blocked callback would stop every other
// goroutine from reclaiming.
func inCallback() bool {
	var pcs [32]uintptr
	for buffer := pcs[:]; ; buffer = make([]uintptr, 4*len(buffer)) {
		n := runtime.Callers(2, buffer)
		if found := slices.Contains(buffer[:n], callbackReturn); found || n < len(buffer) {
			return found
		}
	}
}
