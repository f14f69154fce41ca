//go:build lmcas_sched

package hazards

import (
	"errors"
	"fmt"
	"testing"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

func TestMain(m *testing.M) { schedtest.Main(m) }

type resource struct{ reclaimed int }

// A world is a domain that scans at every retirement, and what has been made in it.
type world struct {
	domain *hp.Domain
	source atom.Pointer[resource]
	made   []*resource
	err    error
}

func newWorld() *world {
	w := &world{domain: hp.NewDomain(hp.WithThreshold(1, 0))}
	w.source.Store(w.make())
	return w
}

func (w *world) make() *resource {
	w.made = append(w.made, new(resource))
	return w.made[len(w.made)-1]
}

func (w *world) reclaim(r *resource) {
	if sched.Pinned() {
		w.err = errors.New("a callback ran pinned")
	}
	r.reclaimed++
	sched.Poison(r)
}

// use is a step that fails the run if r has been reclaimed, or is no resource at all.
func use(r *resource) {
	if r == nil {
		return
	}
	sched.Point(sched.Load, r)
	if r.reclaimed != 0 {
		panic("a reclaimed resource is in use")
	}
}

func (w *world) replace() { hp.Retire(w.domain, w.source.Swap(w.make()), w.reclaim) }

func (w *world) read() {
	h := hp.Acquire[resource](w.domain)
	use(h.Protect(atom.Std(&w.source)))
	h.Release()
}

func (w *world) check() error {
	hp.Retire(w.domain, w.source.Swap(nil), w.reclaim)
	if pending := w.domain.Reclaim(); pending != 0 {
		return fmt.Errorf("%d objects are pending with no holder out", pending)
	}
	for i, r := range w.made {
		if r.reclaimed != 1 {
			return fmt.Errorf("object %d was reclaimed %d times", i, r.reclaimed)
		}
	}
	return w.err
}

func TestHazardPointers(t *testing.T) {
	for name, threads := range map[string]func(w *world) []func(){
		"protect": func(w *world) []func() {
			return []func(){func() { w.read(); w.read() }, func() { w.replace(); w.replace() }}
		},
		"try": func(w *world) []func() {
			return []func(){w.replace, func() {
				h := hp.Acquire[resource](w.domain)
				if r, ok := h.TryProtect(w.source.Load(), atom.Std(&w.source)); ok {
					use(r)
				}
				h.Release()
			}}
		},
		"hand over": func(w *world) []func() {
			return []func(){w.replace, func() {
				a, b := hp.Acquire[resource](w.domain), hp.Acquire[resource](w.domain)
				r := a.Protect(atom.Std(&w.source))
				a.Swap(&b)
				a.Release()
				use(r)
				b.Release()
			}}
		},
		"an lmcas source": func(w *world) []func() {
			var source, other lmcas.Pointer[resource]
			first := w.make()
			source.Store(first)
			return []func(){
				func() {
					lmcas.CompareAndSwap(source.Change(first, nil), other.Expect(nil))
					hp.Retire(w.domain, first, w.reclaim)
				},
				func() {
					h := hp.Acquire[resource](w.domain)
					use(h.ProtectFunc(source.Load))
					h.Release()
				},
			}
		},
		"cell": func(w *world) []func() {
			cell := hp.NewCell(w.domain, w.make(), w.reclaim)
			return []func(){func() { cell.Read(use) }, func() { cell.Store(w.make()); cell.Store(nil) }}
		},
		"cell, trapped": func(w *world) []func() {
			cell := hp.NewCell(w.domain, w.make(), w.reclaim)
			cell.Read(use) // so that the reads below use the home slot
			return []func(){func() { cell.Read(use) }, func() { cell.Store(w.make()); cell.Store(w.make()); cell.Store(nil) }}
		},
		"a callback retires": func(w *world) []func() {
			w.domain = hp.NewDomain(hp.WithThreshold(9, 0))
			hp.Retire(w.domain, w.make(), func(r *resource) { w.reclaim(r); w.replace() })
			return []func(){w.read, func() { w.domain.Reclaim() }}
		},
		"two writers": func(w *world) []func() { return []func(){w.read, w.replace, w.replace} },
		"reclaim":     func(w *world) []func() { return []func(){w.read, w.replace, func() { w.domain.Reclaim() }} },
		"slots beyond the cache": func(w *world) []func() {
			hold := func(n int) (holders [6]hp.Holder[resource]) {
				for i := range n {
					holders[i] = hp.Acquire[resource](w.domain)
				}
				return
			}
			spare := hold(6)
			for i := range spare {
				spare[i].Release()
			}
			spare = hold(4) // empties the cache, and leaves two slots vacant
			return []func(){w.read, w.read, w.replace}
		},
	} {
		p := schedtest.Program{New: func() schedtest.Case {
			w := newWorld()
			return schedtest.Case{Threads: threads(w), Check: w.check}
		}}
		preemptions := 3
		if name == "slots beyond the cache" || name == "two writers" {
			preemptions = 2
		}
		t.Run(name, func(t *testing.T) { schedtest.Explore(t, p, preemptions) })
		p.Kernel.Fences = true
		t.Run(name+" unfenced", func(t *testing.T) { schedtest.Explore(t, p, 2) })
		t.Run(name+" frozen", func(t *testing.T) { schedtest.Freeze(t, p) })
	}
}

// A frozen reader holds back one object, and a frozen writer its batch, however
// many more are retired.
func TestFrozenThreadHoldsBackFewObjects(t *testing.T) {
	for victim, name := range []string{"reader", "writer"} {
		t.Run(name, func(t *testing.T) {
			schedtest.FreezeThread(t, schedtest.Program{StepLimit: 1 << 20, New: func() schedtest.Case {
				w := newWorld()
				return schedtest.Case{Check: w.check, Threads: []func(){w.read, w.replace, func() {
					for range 200 {
						w.replace()
					}
					if pending := w.domain.Reclaim(); pending > 2 {
						w.err = fmt.Errorf("%d objects are held back", pending)
					}
				}}}
			}}, victim)
		})
	}
}

// Nothing but the timer reclaims here, and it may fire at any step.
func TestTimerMissesNothing(t *testing.T) {
	for name, rival := range map[string]func(*world){
		"rings":    func(*world) { sched.RingTimer() },
		"reclaims": func(w *world) { w.domain.Reclaim() },
		"retires":  (*world).replace,
	} {
		t.Run(name, func(t *testing.T) {
			schedtest.Explore(t, schedtest.Program{New: func() schedtest.Case {
				w := newWorld()
				w.domain = hp.NewDomain(hp.WithThreshold(9, 0))
				w.replace()
				return schedtest.Case{Threads: []func(){w.replace, func() { rival(w) }}, Check: func() error {
					for sched.RingTimer() {
					}
					if pending := w.domain.Stats().Pending; pending != 0 {
						return fmt.Errorf("%d objects are retired, and no timer is set", pending)
					}
					return w.err
				}}
			}}, 3)
		})
	}
}

// Two scans race to answer one trap, or a slow one comes to the reader's next.
func TestTrap(t *testing.T) {
	p := schedtest.Program{New: func() schedtest.Case {
		w := newWorld()
		cell := hp.NewCell(w.domain, w.make(), w.reclaim)
		store := func() { cell.Store(w.make()) }
		threads := []func(){func() { cell.Read(use); cell.Read(use) }, store, store, func() { store(); store() }}
		return schedtest.Case{Threads: threads, Check: func() error { cell.Store(nil); return w.check() }}
	}}
	p.Script = []schedtest.Stage{
		{Thread: 0, Until: schedtest.Before(sched.Store, "protect")}, {Thread: 1},
		{Thread: 0, Until: schedtest.Before(sched.Load, "Trap"), Skip: 1},
		{Thread: 2, Until: schedtest.Before(sched.Modify, "read")},
	}
	schedtest.Explore(t, p, 2)
	p.Script = append(p.Script, schedtest.Stage{Thread: 0, Until: schedtest.Before(sched.Store, "protect")},
		schedtest.Stage{Thread: 3, Until: schedtest.Before(sched.Load, "retire")})
	schedtest.Explore(t, p, 2)
}

func TestCellReadIsWaitFree(t *testing.T) {
	schedtest.Harass(t, 40, func() (victim, rival func()) {
		w := newWorld()
		cell := hp.NewCell(w.domain, w.make(), w.reclaim)
		return func() { cell.Read(use) }, func() { cell.Store(w.make()) }
	})
}
