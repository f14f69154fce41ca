package hp

import (
	"context"
	"runtime"
	"unsafe"

	"github.com/lmcas/lmcas/internal/race"
)

// drain runs the callbacks of free, and scans again for as long as callbacks
// leave more to do.
func (d *Domain) drain(ctx context.Context, free batch) {
	for free.Len() > 0 {
		before := d.cascadeCount()
		d.run(ctx, &free)
		if d.cascadeCount() != before && ctx.Err() == nil {
			free = d.scan(batch{})
		}
	}
}

func (d *Domain) cascadeCount() uint64 {
	race.Disable()
	defer race.Enable()
	return d.cascades.Load()
}

// run empties free. If a callback panics or ends its goroutine, that one counts
// as run. Then, or if ctx ends, the rest are retired again.
//
//go:norace
func (d *Domain) run(ctx context.Context, free *batch) {
	var done batch
	add(&d.running, 1)
	defer d.endRun(free, &done)
	for free.Len() > 0 && ctx.Err() == nil {
		n := free.Pop()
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

// invoke is the frame by which callbackDepth knows a callback.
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

// maxCallbackDepth is how deep a callback must be for its Retire to leave the scan
// to an outer one. At 1 the stack would be flatter, but the frames do not say whose
// callback it is, and one domain's must be able to scan another.
const maxCallbackDepth = 2

// callbackDepth returns how many callbacks the calling goroutine is inside.
//
// Go has no goroutine-local state, so it reads the stack. A flag on the domain
// would be cheaper, but then one blocked callback would stop every other
// goroutine from reclaiming.
func callbackDepth() (depth int) {
	var pcs [64]uintptr
	for skip, n := 2, len(pcs); n == len(pcs); skip += n {
		n = runtime.Callers(skip, pcs[:])
		for _, pc := range pcs[:n] {
			if pc == callbackReturn {
				depth++
			}
		}
	}
	return depth
}
