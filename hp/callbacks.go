package hp

import (
	"context"
	"log"
	"runtime/debug"

	"github.com/lmcas/lmcas/internal/atom"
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
	ctx     context.Context // no callback starts once it has ended
	lineage *lineage        // nil if a caller waits for it, and can recover a panic
	again   bool            // a callback has left objects in the domain's held list
}

// A lineage is a batch that runs in the background, and those that its callbacks start.
type lineage struct{ panickingBatches atom.Int64 }

// ailing reports that the rest is best left to a later scan: the callbacks may be
// retiring themselves and then panicking.
func (l *lineage) ailing() bool {
	race.Disable()
	defer race.Enable()
	return l != nil && l.panickingBatches.Load() >= 8
}

// spareRunners is how many stay on a domain's roster after a burst.
const spareRunners = 16

// callers returns the runner that the calling goroutine is inside, if any, and
// whether there are several. If owe is true, it asks each to scan again.
//
//go:norace
func (d *Domain) callers(owe bool) (found *runner, several bool) {
	race.Disable()
	defer race.Enable()
	for m := d.runners.First(); m != nil; m = m.Next() {
		if r := &m.Value; m.Owned() && r.scope.Inside() {
			found, several, r.again = r, found != nil, r.again || owe
		}
	}
	return found, several
}

// drain runs the callbacks of free, and scans again for as long as callbacks leave
// more to do. l is nil unless this is in the background.
//
//go:norace
func (d *Domain) drain(ctx context.Context, free batch, l *lineage) {
	if free.Len() == 0 {
		return
	}
	race.Disable()
	m := d.runners.Claim()
	race.Enable()
	r := &m.Value
	defer func() {
		r.reset(context.Background(), nil)
		race.Disable()
		d.runners.Vacate(m)
		d.runners.Trim(spareRunners)
		race.Enable()
		d.relax()
	}()
	r.scope.Run(func() {
		for free.Len() > 0 {
			r.reset(ctx, l)
			if d.run(ctx, &free, l != nil) {
				add(&l.panickingBatches, 1)
			}
			if r.owes() && ctx.Err() == nil && !l.ailing() {
				free = d.scan(batch{})
			}
		}
	})
}

//go:norace
func (r *runner) reset(ctx context.Context, l *lineage) { r.ctx, r.lineage, r.again = ctx, l, false }

//go:norace
func (r *runner) owes() bool { return r.again }

// run empties free. A callback that panics or ends its goroutine counts as run.
// If ctx ends, the rest are retired again.
//
//go:norace
func (d *Domain) run(ctx context.Context, free *batch, unattended bool) (panicked bool) {
	var done batch
	defer d.endRun(ctx, free, &done)
	for free.Len() > 0 && ctx.Err() == nil {
		n := free.Pop()
		r := n.Value
		n.Value = retired{}
		done.Push(n)
		race.Acquire(edgeKey(n.Address))
		if !unattended {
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
			log.Printf("hp: panic while reclaiming in the background, or after another panic: %v\n%s", cause, debug.Stack())
			d.panics.Add(1)
		}
	}()
	r.reclaim.call(r.object)
	return false
}

// endRun counts what is done. If a callback has cut the run short, it runs the rest while
// the stack unwinds, as deferred calls would be. Holding them for the next scan is tempting,
// but that scan would stop at the next panic, and writers would outrun the scans for good.
func (d *Domain) endRun(ctx context.Context, rest, done *batch) {
	race.Release(&d.reclaimed) // for Stats
	race.Disable()
	d.reclaimed.Add(uint64(done.Len()))
	race.Enable()
	d.keepNodes(done)
	if rest.Len() > 0 && ctx.Err() == nil {
		d.run(ctx, rest, true) // unattended: the caller can recover only one panic
	}
	d.hold(rest)
}
