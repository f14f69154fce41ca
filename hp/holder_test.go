package hp

import (
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/testutil"
)

type object struct{ reclaimed atomic.Int32 }

func reclaim(o *object) { o.reclaimed.Add(1) }

// manual returns a domain in which nothing happens behind the test's back.
func manual(options ...Option) *Domain { return NewDomain(append(options, WithMaxDelay(0))...) }

func bothFences(t *testing.T, test func(t *testing.T, fence ...Option)) {
	t.Run("default", func(t *testing.T) { test(t) })
	t.Run("full fences", func(t *testing.T) { test(t, WithFullFences()) })
}

func TestEachWayToProtect(t *testing.T) {
	type holder = Holder[object]
	type source = atomic.Pointer[object]
	begin := map[string]func(*holder, *source) *object{
		"Protect":     (*holder).Protect,
		"ProtectFunc": func(h *holder, src *source) *object { return h.ProtectFunc(src.Load) },
		"TryProtect":  func(h *holder, src *source) *object { p, _ := h.TryProtect(src.Load(), src); return p },
		"Reset":       func(h *holder, src *source) *object { h.Reset(src.Load()); return src.Load() },
	}
	end := map[string]func(*holder){
		"Release":           (*holder).Release,
		"Reset":             func(h *holder) { h.Reset(nil) },
		"another":           func(h *holder) { h.Reset(new(object)) },
		"a nil source":      func(h *holder) { h.Protect(new(source)) },
		"failed TryProtect": func(h *holder) { h.TryProtect(new(object), new(source)) },
	}
	bothFences(t, func(t *testing.T, fence ...Option) {
		for how, protect := range begin {
			for until, unprotect := range end {
				d, o := manual(fence...), new(object)
				var src source
				src.Store(o)
				h := Acquire[object](d)
				if protect(&h, &src) != o {
					t.Fatalf("%s returned another pointer", how)
				}
				Retire(d, src.Swap(nil), reclaim)
				if d.Reclaim() != 1 || o.reclaimed.Load() != 0 {
					t.Errorf("%s does not protect", how)
				}
				unprotect(&h)
				if d.Reclaim() != 0 || o.reclaimed.Load() != 1 {
					t.Errorf("%s does not end %s", until, how)
				}
			}
		}
	})
}

func TestFailedTryProtectReturnsTheCurrentPointer(t *testing.T) {
	d, stale, current := manual(), new(object), new(object)
	var src atomic.Pointer[object]
	src.Store(current)
	h := Acquire[object](d)
	if got, ok := h.TryProtect(stale, &src); ok || got != current {
		t.Errorf("got %p, %v", got, ok)
	}
	Retire(d, stale, reclaim)
	if d.Reclaim() != 0 {
		t.Error("the stale pointer stays protected")
	}
}

func TestSwapHandsAProtectionToAnotherGoroutine(t *testing.T) {
	d, o := manual(), new(object)
	from, to := Acquire[object](d), new(Holder[object])
	from.Reset(o)
	Retire(d, o, reclaim)
	from.Swap(to)
	from.Release()
	if d.Reclaim() != 1 {
		t.Error("the protection was lost")
	}
	testutil.Parallel(1, func(int, *rand.Rand) { to.Release() })
	if d.Reclaim() != 0 {
		t.Error("the protection outlived its holder")
	}
}

func TestLiveSlotsAreDistinctAndReused(t *testing.T) {
	testutil.OneProcessor(t)
	d := manual()
	holders := make([]Holder[object], 9)
	for i := range 5 {
		holders[i] = Acquire[object](d)
	}
	for i := 0; i < 5; i += 2 {
		holders[i].Release()
		holders[i].Release()
	}
	for i := 5; i < 9; i++ {
		holders[i] = Acquire[object](d)
	}
	live := map[*slot]bool{}
	for i := range holders {
		live[holders[i].slot] = true
	}
	delete(live, nil)
	if len(live) != 6 || d.Stats().Hazards != 6 {
		t.Errorf("6 holders have %d slots, of %d", len(live), d.Stats().Hazards)
	}
}

func TestReserveKeepsAcquireFromAllocating(t *testing.T) {
	const each, goroutines = 10, 8
	d := manual(WithReserve(each * goroutines))
	holders := make([]Holder[object], each*goroutines)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for i := range holders {
		holders[i] = Acquire[object](d)
	}
	runtime.ReadMemStats(&after)
	// The runtime may allocate a little meanwhile, but not once for each holder.
	if n := after.Mallocs - before.Mallocs; n >= uint64(len(holders)) && !race.Enabled {
		t.Errorf("%d allocations", n)
	}
	for i := range holders {
		holders[i].Release()
	}

	// Slots that sit in one processor's cache must not leave another short.
	testutil.Parallel(goroutines, func(id int, _ *rand.Rand) {
		mine := holders[id*each:][:each]
		for range 200 {
			for i := range mine {
				mine[i] = Acquire[object](d)
			}
			runtime.Gosched()
			for i := range mine {
				mine[i].Release()
			}
		}
	})
	want := len(holders)
	for _, l := range d.locals.All() {
		if l != nil {
			want += localSlots
		}
	}
	if got := d.Stats().Hazards; got != want {
		t.Errorf("%d slots, where %d were reserved", got, want)
	}
}

func TestReserveCoversReadsAndHoldersTogether(t *testing.T) {
	testutil.OneProcessor(t)
	const reserve = 40
	d := manual(WithReserve(reserve))
	cell, reserved := NewCell(d, new(object), reclaim), d.Stats().Hazards
	var nest func(reads int)
	nest = func(reads int) {
		if reads > 0 {
			cell.Read(func(*object) { nest(reads - 1) })
			return
		}
		for range reserve / 2 {
			Acquire[object](d)
		}
	}
	nest(reserve / 2)
	if got := d.Stats().Hazards; got != reserved {
		t.Errorf("%d slots, where %d were reserved", got, reserved)
	}
}

func TestMisusePanics(t *testing.T) {
	d, o := manual(), new(object)
	var src atomic.Pointer[object]
	var empty Holder[object]
	released, live := Acquire[object](d), Acquire[object](d)
	released.Release()
	for _, c := range []struct {
		cause string
		f     func()
	}{
		{"empty or released", func() { empty.Protect(&src) }},
		{"empty or released", func() { released.Protect(&src) }},
		{"empty or released", func() { released.ProtectFunc(src.Load) }},
		{"empty or released", func() { released.TryProtect(nil, &src) }},
		{"empty or released", func() { released.Reset(o) }},
		{"nil source", func() { live.Protect(nil) }},
		{"nil source", func() { live.TryProtect(o, nil) }},
		{"nil function", func() { live.ProtectFunc(nil) }},
		{"nil Holder", func() { live.Swap(nil) }},
		{"nil reclaim", func() { Retire(d, o, nil) }},
		{"nil reclaim", func() { NewCell(d, o, nil) }},
		{"nil function", func() { NewCell(d, o, reclaim).Read(nil) }},
		{"NewCell", func() { new(Cell[object]).Store(o) }},
		{"nil Domain", func() { Acquire[object](nil) }},
		{"nil Domain", func() { Retire(nil, o, reclaim) }},
		{"zero Option", func() { NewDomain(Option{}) }},
		{"WithThreshold", func() { WithThreshold(0, 1) }},
		{"WithThreshold", func() { WithThreshold(1, -1) }},
		{"WithReserve", func() { WithReserve(-1) }},
		{"WithMaxDelay", func() { WithMaxDelay(-1) }},
		{"copy", func() {
			h := Acquire[object](d)
			twin := Holder[object]{domain: h.domain, slot: h.slot}
			h.Release()
			twin.Release()
		}},
	} {
		testutil.Panics(t, "hp", c.cause, c.f)
	}
	empty.Release()
	empty.Reset(nil)
	Retire(d, nil, reclaim)
	Retire(d, o, reclaim)
	if d.Reclaim() != 0 || d.Stats().Retired != 1 || o.reclaimed.Load() != 1 {
		t.Errorf("afterwards: %+v", d.Stats())
	}
}

// Without its fence, a reader's hazard can still be in its store buffer when the
// scan reads the slot. The plain fields also let -race check the edges.
func TestReadersNeverSeeAReclaimedObject(t *testing.T) {
	bothFences(t, func(t *testing.T, fence ...Option) {
		type page struct{ dead bool }
		d := manual(append(fence, WithThreshold(1, 0))...)
		var src atomic.Pointer[page]
		src.Store(new(page))
		h := Acquire[page](d)
		var bad atomic.Bool
		// Stores to lines that both goroutines write keep later ones in the buffer.
		var contended [16][16]atom.Uint64
		clog := func() {
			for i := 0; i < len(contended) && atom.CheapRelease; i++ {
				atom.StoreRelease(&contended[i][0], 1)
			}
		}
		stop := testutil.Meanwhile(t, func() {
			clog()
			p := h.Protect(&src)
			for range 500 {
				src.Load()
				if p.dead {
					bad.Store(true)
				}
			}
			h.Reset(nil)
		})
		for range testutil.Scale(50_000) {
			clog()
			Retire(d, src.Swap(new(page)), func(p *page) { p.dead = true })
		}
		stop()
		if bad.Load() {
			t.Error("a protected object was reclaimed")
		}
	})
}

func TestCell(t *testing.T) {
	d, a, b := manual(), new(object), new(object)
	cell := NewCell(d, a, reclaim)
	cell.Store(a)
	cell.Read(func(o *object) {
		cell.Store(b)
		if o != a || d.Reclaim() != 1 || a.reclaimed.Load() != 0 {
			t.Error("the resource is not protected while it is read")
		}
	})
	testutil.Panics(t, "test", "reader", func() { cell.Read(func(*object) { panic("test: reader") }) })
	cell.Store(nil)
	if d.Reclaim() != 0 || a.reclaimed.Load() != 1 || b.reclaimed.Load() != 1 {
		t.Errorf("reclaimed %d and %d times", a.reclaimed.Load(), b.reclaimed.Load())
	}
	cell.Read(func(o *object) {
		if o != nil {
			t.Error("an emptied cell holds something")
		}
	})
	testutil.NoAllocs(t, "Read", func() { cell.Read(func(*object) {}) })
}

func TestCellReadsNestAndBlock(t *testing.T) {
	testutil.OneProcessor(t)
	d, objects := manual(), make([]object, 10)
	cell := NewCell(d, &objects[0], reclaim)
	var nest func(i int)
	nest = func(i int) {
		cell.Read(func(o *object) {
			cell.Store(&objects[i])
			if i+1 < len(objects) {
				nest(i + 1)
			}
			if pending := d.Reclaim(); pending != i || o != &objects[i-1] || o.reclaimed.Load() != 0 {
				t.Errorf("inside %d reads, %d are pending", i, pending)
			}
		})
	}
	cell.Read(func(*object) {}) // chooses the home slot
	nest(1)
	cell.Store(nil)
	if err := d.Close(t.Context()); err != nil {
		t.Error(err)
	}
	requireEachOnce(t, objects)
}

// The writer is so busy that reads keep falling back on the trap.
func TestCellReadersNeverSeeAReclaimedObject(t *testing.T) {
	bothFences(t, func(t *testing.T, fence ...Option) {
		testutil.Procs(t, 4)
		type page struct{ dead bool }
		cell := NewCell(manual(append(fence, WithThreshold(1, 0))...), new(page), func(p *page) { p.dead = true })
		testutil.Meanwhile(t, func() { cell.Store(new(page)) })
		testutil.Parallel(3, func(int, *rand.Rand) {
			for range testutil.Scale(500_000) {
				cell.Read(func(p *page) {
					if p.dead {
						t.Error("a reader has a reclaimed object")
					}
				})
			}
		})
	})
}

func TestBurstOfHoldersLeavesNoLastingCost(t *testing.T) {
	for _, reserve := range []int{0, 500} {
		d, before := manual(WithReserve(reserve)), testutil.LiveBytes()
		quiet, kept, o := d.Stats().Hazards, Acquire[object](d), new(object)
		kept.Reset(o)
		Retire(d, o, reclaim)
		holders, objects := make([]Holder[object], 20_000), make([]object, 20_000)
		for i := range holders {
			holders[i] = Acquire[object](d)
			holders[i].Reset(&objects[i])
			Retire(d, &objects[i], reclaim)
		}
		d.Reclaim()
		for i := range holders {
			holders[i].Release()
		}
		most := 4 * (quiet + spareSlots + 1)
		if threshold := d.Stats().Threshold; threshold > defaults.minimum+2*most {
			t.Errorf("reserve %d: the threshold stays at %d", reserve, threshold)
		}
		if pending, s := d.Reclaim(), d.Stats(); pending != 1 || s.Hazards > most || s.Hazards < quiet {
			t.Errorf("reserve %d: %+v", reserve, s)
		}
		requireEachOnce(t, objects)
		if grown := testutil.LiveBytes() - before; grown > int64(400*most) {
			t.Errorf("reserve %d: %d bytes are left", reserve, grown)
		}
		kept.Release()
	}
}
