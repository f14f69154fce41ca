//go:build !purego && !race && !lmcas_sched

package lmcas

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"testing"
	"time"
	"unsafe"
	"weak"

	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/testutil"
)

// A parcel is an object that a swap moves while the collector marks.
type parcel [4]uint64

// A depot has words that the collector reaches late, at the end of a long road.
type depot struct {
	words [40]Pointer[parcel]
	loose *parcel
}

// drop lets go of the loose parcel with no barrier, as a stack does that is yet to be scanned.
func (d *depot) drop() { *(*uintptr)(unsafe.Pointer(&d.loose)) = 0 }

type road struct {
	next *road
	end  *depot
}

// The collector scans these before any stack, and stacks before the heap.
var (
	roadStart  *road
	earlyWords [len(depot{}.words)]Pointer[parcel]
)

// buildRoad returns the depot hidden, so that no stack is a shortcut to it.
//
//go:noinline
func buildRoad(t *testing.T) (hiddenDepot uint64) {
	roadStart = &road{end: new(depot)}
	hiddenDepot = proc.Hide(roadStart.end)
	for i := range roadStart.end.words {
		roadStart.end.words[i].Store(new(parcel))
	}
	for range 500_000 {
		roadStart = &road{next: roadStart}
	}
	t.Cleanup(func() { roadStart = nil })
	return hiddenDepot
}

// whileMarking calls f once during a collection, in all likelihood after this goroutine's
// stack has been scanned, and holds its result there. It reports whether the collector was
// marking throughout.
func whileMarking(f func() *parcel) (held *parcel, throughout bool) {
	done := make(chan struct{})
	go func() {
		runtime.GC()
		close(done)
	}()
	for over := false; !over && !proc.Marking(); {
		select {
		case <-done:
			over = true
		default:
			runtime.Gosched()
		}
	}
	time.Sleep(200 * time.Microsecond)
	before := proc.Marking()
	held = f()
	throughout = before && proc.Marking()
	<-done
	return held, throughout
}

// swapAmong changes words[at], in a swap of as many words as order has. It leaves the others as they are.
//
//go:noinline
func swapAmong(t *testing.T, words []Pointer[parcel], order []int, at int, old, new *parcel) {
	var room [len(depot{}.words)]Record // on the stack, where stores shade nothing
	for i, place := range order {
		if place == at {
			room[i] = words[place].Change(old, new)
		} else {
			room[i] = words[place].Expect(words[place].Load())
		}
	}
	if !CompareAndSwap(room[:len(order)]...) {
		t.Fatal("the swap failed")
	}
}

// A delivery moves a parcel so that only the swap can tell the collector of it.
type delivery struct {
	stock func(d *depot, at int, p *parcel)
	move  func(t *testing.T, d *depot, order []int, at int) (held *parcel)
}

var deliveries = map[string]delivery{
	"onto a stack that has been scanned": {
		func(d *depot, at int, p *parcel) { d.words[at].Store(p) },
		func(t *testing.T, d *depot, order []int, at int) *parcel {
			p := d.words[at].Load()
			swapAmong(t, d.words[:], order, at, p, nil)
			return p
		},
	},
	"into a word that has been scanned": {
		func(d *depot, _ int, p *parcel) { d.loose = p },
		func(t *testing.T, d *depot, order []int, at int) *parcel {
			swapAmong(t, earlyWords[:], order, at, nil, d.loose)
			d.drop()
			return nil
		},
	},
	"out of hiding, as into a retired group's keep": {
		func(d *depot, _ int, p *parcel) { d.loose = p },
		func(_ *testing.T, d *depot, _ []int, at int) *parcel {
			earlyWords[at].Init((*parcel)(proc.Reveal(proc.Hide(d.loose))))
			d.drop()
			return nil
		},
	},
}

//go:noinline
func (how delivery) prepare(hiddenDepot uint64, at int) weak.Pointer[parcel] {
	p := new(parcel)
	how.stock((*depot)(proc.Reveal(hiddenDepot)), at, p)
	return weak.Make(p)
}

// try reports whether the move came at the right time to show anything.
func (how delivery) try(t *testing.T, hiddenDepot uint64, order []int, at int) (telling bool) {
	for range 2 * restAfterHelp { // or the general path, which has barriers of its own, might take the swap
		swapAmong(t, earlyWords[:], order, at, nil, nil)
	}
	watched := how.prepare(hiddenDepot, at)
	held, telling := whileMarking(func() *parcel { return how.move(t, (*depot)(proc.Reveal(hiddenDepot)), order, at) })
	if watched.Value() == nil {
		t.Fatal("the collector has freed a parcel that is in use")
	}
	runtime.KeepAlive(held)
	earlyWords[at].Store(nil)
	return telling
}

func TestPointersSurviveASwapWhileTheCollectorMarks(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	hiddenDepot := buildRoad(t)
	for name, how := range deliveries {
		for _, n := range []int{2, len(earlyWords)} { // the second are sorted by rank
			t.Run(fmt.Sprint(name, ", among ", n), func(t *testing.T) {
				for i := range 4 {
					testutil.Eventually(t, "a swap meets a collection", func() bool { return how.try(t, hiddenDepot, rand.Perm(n), i%n) })
				}
			})
		}
	}
}
