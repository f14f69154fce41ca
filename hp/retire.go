package hp

import (
	"cmp"
	"context"
	"math"
	"unsafe"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/race"
)

// Retire has reclaim(p) called exactly once, when no holder of d protects p. The
// caller must first have made p unreachable to new readers, and must not retire
// it again before its callback has run. A nil p does nothing; a nil reclaim panics.
//
// It takes constant time, amortized, and allocates nothing in steady state unless
// callbacks run in the background. Now and then it runs a batch of callbacks, as
// the package comment describes.
func Retire[T any](d *Domain, p *T, reclaim func(*T)) {
	d.check()
	if reclaim == nil {
		panic("hp: nil reclaim callback")
	}
	if p != nil {
		d.retire(hazard.AddressOf(p), retired{unsafe.Pointer(p), callback[T](reclaim)})
	}
}

// A retired is an object and its callback. The type is erased with unsafe,
// because a closure over the two would be an allocation.
type retired struct {
	object  unsafe.Pointer
	reclaim interface{ call(unsafe.Pointer) }
}

type callback[T any] func(*T)

func (f callback[T]) call(object unsafe.Pointer) { f((*T)(object)) }

type batch = hazard.Batch[retired]

//go:norace
func (d *Domain) retire(a hazard.Address, r retired) {
	race.Release(edgeKey(a))
	race.Disable()
	flushing := d.flushing.Load() > 0
	race.Enable()
	var caller *runner
	if flushing { // if this comes from its callback, Reclaim owes the object a scan too
		caller, _ = d.callers(true)
	}

	l, id := d.enter()
	for l.spare.Len() == 0 {
		id.Leave()
		nodes := d.newNodes()
		l, id = d.enter()
		l.spare.Take(&nodes)
	}
	n := l.spare.Pop()
	n.Address, n.Value = a, r
	atom.StoreRelease(&l.retired, l.retired.Load()+1) // first, so that Reclaimed never overtakes it
	if caller != nil {
		d.held.Push(n)
	} else {
		l.list.Push(n)
	}
	l.fresh++
	var idle *local
	due := l.fresh >= d.threshold()
	if due {
		l.fresh, idle = 0, l.idleNeighbour(d.locals.All())
	}
	id.Leave()

	d.arm()
	if due {
		d.reclaimDue(detach(l, idle))
	}
}

// reclaimDue deals with a batch that has reached the threshold.
//
//go:norace
func (d *Domain) reclaimDue(due batch) {
	ctx, background := context.Background(), d.config().background
	var l *lineage
	if caller, several := d.callers(false); several || caller != nil && background && (caller.lineage == nil || caller.lineage.ailing()) {
		// Going on here would grow the stack, outlive a Close, or never end. The runner decides.
		d.hold(&due)
		d.callers(true)
		return
	} else if caller != nil {
		ctx, l = caller.ctx, caller.lineage
	}
	free := d.scan(due)
	if !background {
		d.drain(ctx, free, nil)
	} else if free.Len() > 0 {
		go d.drain(context.Background(), free, cmp.Or(l, new(lineage)))
	}
}

func (d *Domain) threshold() int {
	c := d.config()
	const most = math.MaxInt32 // so that "never" can be asked for without overflow
	return int(min(int64(min(c.minimum, most))+int64(min(c.perHazard, most))*int64(d.slots.Needed(d.keptSlots())), most))
}
