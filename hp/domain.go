package hp

import (
	"context"
	"runtime"
	"time"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// A Domain is a set of hazard pointers, and the retired objects that they may
// protect. An object's readers and its writer must use the same domain.
//
// The zero value is like NewDomain(WithFullFences()). A Domain must not be
// copied after first use.
type Domain struct {
	// Read by every call, and seldom written.
	custom   *config // nil for the defaults
	locals   proc.Table[local]
	slots    hazard.Roster[hazard.Slot]
	alarm    atom.Pointer[alarm] // the latest; whoever sets it starts its timer
	flushing atom.Int64          // calls of Reclaim in progress
	refusal  atom.Pointer[error] // nil unless the latest fence failed

	// Written by every scan.
	_          cpu.CacheLinePad
	held       hazard.List[retired] // what scans could not reclaim, or left to an outer one
	runners    hazard.Roster[runner]
	spare      hazard.List[retired] // empty nodes
	spareCount atom.Int64
	reclaimed  atom.Uint64
	scans      atom.Uint64
	panics     atom.Uint64
}

var defaultDomain atom.Pointer[Domain]

// Default returns the domain that the whole program shares. Anyone's callbacks
// may run in anyone's Retire on it, so a library should make its own.
func Default() *Domain {
	if defaultDomain.Load() == nil {
		defaultDomain.CompareAndSwap(nil, NewDomain())
	}
	return defaultDomain.Load()
}

// NewDomain returns an independent domain. It needs no Close to be collected, once
// nothing in it is retired.
//
// On linux/amd64 its readers use no fence, and its scans call membarrier(2)
// instead, unless the kernel refuses that or LMCAS_SYSCALLS is 0. A program's
// first such domain takes some milliseconds to register. If the kernel refuses
// later, objects stay retired for as long as it does: the standard logger is told,
// and Close returns an error.
func NewDomain(options ...Option) *Domain {
	c := defaults
	c.asymmetric = true
	for _, o := range options {
		if o.apply == nil {
			panic("hp: zero Option")
		}
		o.apply(&c)
	}
	c.asymmetric = c.asymmetric && kernel.PrepareFences() == nil
	d := &Domain{custom: &c}
	if c.reserve > 0 {
		d.addVacant(c.reserve)
		for id := range proc.ID(runtime.GOMAXPROCS(0)) {
			d.addLocal(id)
		}
	}
	return d
}

func (d *Domain) config() *config {
	if d.custom == nil {
		return &defaults
	}
	return d.custom
}

func (d *Domain) check() {
	if d == nil {
		panic("hp: nil Domain")
	}
}

// Reclaim runs the callbacks of all retired objects that are unprotected,
// whoever retired them, and of those that the callbacks retire. It waits for
// nobody, and returns how many objects are left: those that are protected, and
// those that another goroutine's scan is handling.
func (d *Domain) Reclaim() (pending int) {
	d.check()
	return d.flush(context.Background())
}

// flush is Reclaim that starts no callback once ctx has ended.
func (d *Domain) flush(ctx context.Context) (pending int) {
	add(&d.flushing, 1)
	defer add(&d.flushing, -1)
	d.drain(ctx, d.scan(d.detachAll()), nil)
	d.relax() // even if another scan ran the callbacks
	return d.Stats().Pending
}

// Close waits until every holder that is out has been released, and then until
// every retired object has been reclaimed. If ctx ends first, Close returns its
// error, having reclaimed nothing that is protected; it does not interrupt a
// callback that it has started. It also returns an error if the kernel keeps it
// from reclaiming, as [NewDomain] describes.
//
// Stop the readers and writers first: Close may or may not wait for holders that
// are acquired meanwhile. The domain stays usable, and Close may be called again.
// A callback that calls Close on its own domain waits for itself.
func (d *Domain) Close(ctx context.Context) error {
	d.check()
	if ctx == nil {
		panic("hp: nil Context")
	}
	race.Disable()
	var slots []*hazard.Slot
	for s := d.slots.First(); s != nil; s = s.Next() {
		slots = append(slots, &s.Value)
	}
	race.Enable()
	for _, slot := range slots {
		// A busy reader may take the slot again before we look, hence the count.
		_, before := inspect(slot)
		if err := poll(ctx, func() bool { held, uses := inspect(slot); return !held || uses != before }); err != nil {
			return err
		}
	}
	race.Acquire(&d.slots) // see Release
	var refusal *error
	err := poll(ctx, func() bool {
		if d.flush(ctx) == 0 {
			return true
		}
		refusal = d.refusal.Load()
		return refusal != nil
	})
	if refusal != nil {
		return *refusal
	}
	return err
}

func inspect(s *hazard.Slot) (held bool, uses uint64) {
	race.Disable()
	defer race.Enable()
	return s.Load() != hazard.Unused, s.Uses()
}

// poll waits for done. Readers tell nobody when they leave, which is why they are fast.
func poll(ctx context.Context, done func() bool) error {
	for wait := 20 * time.Microsecond; !done(); wait = min(2*wait, 10*time.Millisecond) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait):
		}
	}
	return nil
}

// Stats describes a domain. While it is in use, the fields are from slightly
// different moments.
type Stats struct {
	Hazards   int    // hazard pointers that exist, in use or not
	Threshold int    // retirements on one processor that start a scan
	Pending   int    // objects retired and not yet reclaimed
	Retired   uint64 // objects ever retired
	Reclaimed uint64 // callbacks that have run, counted when their batch ends
	Scans     uint64 // passes over the hazard pointers
	Panics    uint64 // panics that were logged, since no caller could recover them
}

// Stats returns the domain's counts.
//
//go:norace
func (d *Domain) Stats() Stats {
	d.check()
	race.Disable()
	s := Stats{
		Hazards:   d.slots.Len(),
		Threshold: d.threshold(),
		Reclaimed: d.reclaimed.Load(), // before Retired, so that Pending is never too low
		Scans:     d.scans.Load(),
		Panics:    d.panics.Load(),
	}
	for _, l := range d.locals.All() {
		if l != nil {
			s.Retired += l.retired.Load()
		}
	}
	race.Enable()
	race.Acquire(&d.reclaimed) // whoever learns that a callback has run may rely on it
	s.Pending = int(s.Retired - s.Reclaimed)
	return s
}

// add changes a counter unseen by the race detector.
func add(counter *atom.Int64, delta int64) {
	race.Disable()
	counter.Add(delta)
	race.Enable()
}
