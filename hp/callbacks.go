package hp

import (
	"context"
	"log"
	"runtime/debug"

	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// A runner is a goroutine that is running a domain's callbacks. A Retire that comes
// from one of them finds it, and leaves it the work that would grow the stack.
//
// A flag on the domain would be simpler, but then one blocked callback would stop
// every other goroutine from reclaiming.
type runner struct {
	scope proc.Scope

	// These belong to that goroutine.
	ctx   context.Context // no callback starts once it has ended
	again bool            // a callback has left objects in the domain's held list
}

const (
	// spareRunners is how many stay on a domain's roster after a burst.
	spareRunners = 16

	// callbackFrames is how far below its callback a Retire may be, on platforms
	// where finding the runner takes a look at the stack.
	callbackFrames = 128

	// panickingRounds is how many generations of callbacks may panic in the background
	// before the rest are left to a later scan. They may be retiring themselves.
	panickingRounds = 8
)

// callers returns the runner that the calling goroutine is inside, if any, and
// whether there are several. If owe is true, it asks each to scan again.
//
//go:norace
func (d *Domain) callers(owe bool) (found *runner, several bool) {
	race.Disable()
	defer race.Enable()
	for m := d.runners.First(); m != nil; m = m.Next() {
		if r := &m.Value; m.Owned() && r.scope.Inside(callbackFrames) {
			found, several, r.again = r, found != nil, r.again || owe
		}
	}
	return found, several
}

func (d *Domain) drainUnattended(free batch) { d.drain(context.Background(), free, true) }

// drain runs the callbacks of free, and scans again for as long as callbacks leave
// more to do. If it is unattended, there is no caller to recover a panic.
//
//go:norace
func (d *Domain) drain(ctx context.Context, free batch, unattended bool) {
	if free.Len() == 0 {
		return
	}
	race.Disable()
	m := d.runners.Claim()
	race.Enable()
	r := &m.Value
	defer func() {
		r.reset(nil)
		race.Disable()
		d.runners.Vacate(m)
		d.runners.Trim(spareRunners)
		race.Enable()
		d.relax()
	}()
	r.scope.Run(func() {
		for panics := 0; free.Len() > 0; {
			if r.reset(ctx); d.run(ctx, &free, unattended) {
				panics++
			}
			if r.owes() && ctx.Err() == nil && panics < panickingRounds {
				free = d.scan(batch{})
			}
		}
	})
}

//go:norace
func (r *runner) reset(ctx context.Context) { r.ctx, r.again = ctx, false }

//go:norace
func (r *runner) owes() bool { return r.again }

// run empties free. If a callback panics or ends its goroutine, that one counts
// as run. Then, or if ctx ends, the rest are retired again.
//
//go:norace
func (d *Domain) run(ctx context.Context, free *batch, unattended bool) (panicked bool) {
	var done batch
	defer d.endRun(free, &done)
	for free.Len() > 0 && ctx.Err() == nil {
		n := free.Pop()
		r := n.Value
		n.Value = retired{}
		done.Push(n)
		if race.Acquire(edgeKey(n.Address)); !unattended {
			r.reclaim.call(r.object)
		} else if d.callUnattended(r) {
			panicked = true
		}
	}
	return panicked
}

func (d *Domain) callUnattended(r retired) (panicked bool) {
	defer func() {
		if cause := recover(); cause != nil {
			panicked = true
			log.Printf("hp: panic while reclaiming in the background: %v\n%s", cause, debug.Stack())
			d.panics.Add(1)
		}
	}()
	r.reclaim.call(r.object)
	return false
}

func (d *Domain) endRun(rest, done *batch) {
	race.Release(&d.reclaimed) // for Stats
	race.Disable()
	d.reclaimed.Add(uint64(done.Len()))
	race.Enable()
	d.keepNodes(done)
	d.hold(rest)
}
