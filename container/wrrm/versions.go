package wrrm

import (
	"log"
	"maps"
	"sync/atomic"
	"weak"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// A version is plain memory, so the collector is always a safe way to free it. Hazard
// pointers only say when it may be reused instead. So a writer looks once, and leaves
// any version that is in doubt to the collector: nothing is ever retired. And a reader
// that cannot protect at the first try need not loop; it says that the version is to be kept.
//
// Under -race nothing is reused, since that would order readers before later writers.

type version[K comparable, V any] struct {
	entries map[K]V
	serial  uint64      // names these contents, which a twin shares; the address may come back with others
	peak    int         // the most that entries has held; a Go map never shrinks
	doubts  int         // the writes from the first Update on, whose function may have gone above peak unseen
	kept    atom.Uint64 // 1 if it is never to be reused
	self    *weak.Pointer[version[K, V]]
}

// A lane is one processor's hazard pointers, for all maps. The holder of its id takes
// one that is Unused, and the reader gives it back from wherever it is by then.
type lane struct {
	_     cpu.CacheLinePad
	slots [4 - 3*sched.One]hazard.Slot
	_     cpu.CacheLinePad
}

var lanes proc.Table[lane]

// fences says who pays for the fence between publishing a hazard and checking it. It only rises.
var fences atomic.Uint32

const (
	untried   = iota // readers do
	declined         // readers do, for good or while the kernel is being asked
	byWriter         // with kernel.Fence
	withdrawn        // nobody can, so nothing is reused
)

// read returns the current version, which may be nil, and stays intact until the
// slot, which may be too, is released. It does not loop.
func (m *Map[K, V]) read() (*version[K, V], *hazard.Slot) {
	m.check()
	v := m.current.Load()
	if race.Enabled || v == nil {
		return v, nil
	}
	id := proc.Enter()
	l := lanes.At(id)
	if l == nil {
		l, id = lanes.Fill(id)
	}
	for i := range l.slots {
		if slot := &l.slots[i]; slot.Load() == hazard.Unused {
			if fences.Load() >= byWriter {
				slot.SetUnfenced(hazard.AddressOf(v))
			} else {
				slot.Publish(hazard.AddressOf(v))
			}
			// Publish, then look again. A writer that replaces v after this sees the hazard.
			id.Leave()
			if m.current.Load() == v {
				return v, slot
			}
			release(slot)
			return m.keep(), nil
		}
	}
	id.Leave()
	return m.keep(), nil
}

func release(slot *hazard.Slot) {
	if slot != nil {
		slot.Set(hazard.Unused)
	}
}

// keep returns a version that was current during the call, and will never be reused.
func (m *Map[K, V]) keep() *version[K, V] {
	if v := m.current.Load(); v == nil || v.kept.Load() != 0 {
		return v
	}
	m.keepers.Add(1) // first: a writer that replaces what we load sees this, or else the flag
	v := m.current.Load()
	if v != nil {
		v.kept.Store(1)
	}
	m.keepers.Add(-1)
	return v
}

// unread reports whether nobody is reading v, which is no longer current.
func (m *Map[K, V]) unread(v *version[K, V]) bool {
	if race.Enabled || m.keepers.Load() != 0 || v.kept.Load() != 0 {
		return false
	}
	// A reader that finds byWriter after this load checks its hazard after our write.
	if state := fences.Load(); state == withdrawn || state == byWriter && kernel.Fence() != nil {
		if fences.Swap(withdrawn) != withdrawn {
			log.Print("wrrm: the kernel has withdrawn membarrier, so old versions are left to the collector")
		}
		return false
	}
	for _, l := range lanes.All() {
		for i := 0; l != nil && i < len(l.slots); i++ {
			if l.slots[i].Load() == hazard.AddressOf(v) {
				return false
			}
		}
	}
	return true
}

// copyOf returns a private copy of v, which the caller has protected, and may be nil.
func (m *Map[K, V]) copyOf(v *version[K, V]) *version[K, V] {
	if !race.Enabled && fences.Load() == untried && fences.CompareAndSwap(untried, declined) && kernel.PrepareFences() == nil {
		fences.Store(byWriter)
	}
	if v == nil {
		return &version[K, V]{entries: map[K]V{}}
	}
	if spare := m.spare.Swap(nil); spare != nil {
		if twin := spare.Value(); twin != nil && twin.serial == v.serial {
			sched.Unpoison(twin)
			return twin
		}
	}
	return &version[K, V]{entries: maps.Clone(v.view()), peak: v.peak, doubts: v.doubts}
}

// mostDoubts is how many writes may use a map whose room is unknown. Building it anew takes three times as long as a clone.
const mostDoubts = 8

func (v *version[K, V]) tooRoomy() bool { return v.peak > 2*len(v.entries)+8 || v.doubts > mostDoubts }

// keepAsTwin makes v, which nobody reads, equal to the version that has replaced it. It is
// the spare until the next collection, so it keeps nothing alive.
func (m *Map[K, V]) keepAsTwin(v *version[K, V], apply func(map[K]V), serial uint64) {
	sched.Poison(v) // which also keeps it from the collector, so that runs repeat
	apply(v.entries)
	v.serial = serial
	if v.self == nil {
		v.self = new(weak.Make(v))
	}
	m.spare.Store(v.self)
}

// A user's package compiles this code, and can inline only the atomics that were inlined here too.
var _ Map[int, int]
