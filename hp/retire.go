package hp

import (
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
	mayCascade := d.flushing.Load() > 0 && d.running.Load() > 0
	race.Enable()
	cascade := mayCascade && callbackDepth() > 0 // then Reclaim owes this object a scan too

	var due batch
	l, id := d.enter()
	n := l.spare.Pop()
	if n == nil {
		n = new(hazard.Node[retired])
	}
	n.Address, n.Value = a, r
	atom.StoreRelease(&l.retired, l.retired.Load()+1) // first, so that Reclaimed never overtakes it
	if cascade {
		d.held.Push(n)
		d.cascades.Add(1)
	} else {
		l.list.Push(n)
	}
	l.fresh++
	scan, mayNest := l.fresh >= d.threshold(), false
	if scan {
		l.fresh, mayNest = 0, d.running.Load() > 0
		l.list.Detach(&due)
		l.helpScan(d.allLocals(), &due)
	}
	leave(id)

	d.arm()
	switch {
	case !scan:
	case mayNest && callbackDepth() >= maxCallbackDepth:
		// Scanning here would grow the stack. The drain that called us loops instead.
		d.hold(&due)
		race.Disable()
		d.cascades.Add(1)
		race.Enable()
	case d.config().background:
		if free := d.scan(due); free.Len() > 0 {
			go d.drainUnattended(free)
		}
	case cascade: // one batch only: the rest is for that Reclaim, under its context
		free := d.scan(due)
		d.run(context.Background(), &free)
	default:
		d.drain(context.Background(), d.scan(due))
	}
}

func (d *Domain) threshold() int {
	c := d.config()
	const most = math.MaxInt32 // so that "never" can be asked for without overflow
	return int(min(int64(min(c.minimum, most))+int64(min(c.perHazard, most))*int64(d.slots.Len()), most))
}
