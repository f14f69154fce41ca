package hp

import (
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
// It takes constant time, amortized, and allocates nothing in steady state. Now
// and then it runs a batch of callbacks, as the package comment describes.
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
	l, id := d.enter()
	n := l.spare.Pop()
	if n == nil {
		n = new(hazard.Node[retired])
	}
	n.Address, n.Value = a, r
	atom.StoreRelease(&l.retired, l.retired.Load()+1) // first, so that Reclaimed never overtakes it
	l.list.Push(n)
	l.fresh++
	due := l.fresh >= d.threshold()
	if due {
		l.fresh = 0
	}
	mayNest := (due || d.flushing.Load() > 0) && d.running.Load() > 0
	leave(id)

	d.arm()
	switch {
	case mayNest && inCallback():
		// Scanning here would grow the stack. The drain that called us loops instead.
		race.Disable()
		d.cascades.Add(1)
		race.Enable()
	case !due:
	case d.config().background:
		if free := d.scan(false); free.Len() > 0 {
			go d.drainUnattended(free)
		}
	default:
		d.drain(d.scan(false))
	}
}

func (d *Domain) threshold() int {
	c := d.config()
	const most = math.MaxInt32 // so that "never" can be asked for without overflow
	return int(min(int64(min(c.minimum, most))+int64(min(c.perHazard, most))*int64(d.slots.Len()), most))
}
