package collection

import (
	"cmp"
	"iter"
	"runtime"
	"sync"
	"testing"
	"weak"

	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

// A parcel is large enough to have memory of its own.
type parcel struct {
	number int
	_      [64]byte
}

// A depot is a collection through which parcels pass in order. A Counter holds no values.
type depot struct {
	add    func(*mcas.Tx, *parcel)
	remove func(*mcas.Tx, int) // is given the number of the oldest
	look   func(*mcas.Tx)
	clear  func(*mcas.Tx) // or nil

	touches  int  // the most parcels that those can reach
	isOneVar bool // so that to touch it is to touch all that it holds
}

func firstOf[T any](all iter.Seq[T]) {
	for range all {
		break
	}
}

var depots = map[string]func() depot{
	"Queue": func() depot {
		q := new(Queue[*parcel])
		return depot{
			add:     q.Push,
			remove:  func(tx *mcas.Tx, _ int) { q.Pop(tx) },
			look:    func(tx *mcas.Tx) { firstOf(q.All(tx)) },
			clear:   q.Clear,
			touches: 2,
		}
	},
	"Bounded": func() depot {
		b := NewBounded[*parcel](1 << 20)
		return depot{
			add:     func(tx *mcas.Tx, p *parcel) { _ = b.Put(tx, p) }, // there is room
			remove:  func(tx *mcas.Tx, _ int) { _, _ = b.Take(tx) },    // it is not empty
			look:    func(tx *mcas.Tx) { b.Len(tx) },
			clear:   b.Clear,
			touches: 2,
		}
	},
	"List": func() depot {
		l := new(List[*parcel])
		return depot{
			add:     func(tx *mcas.Tx, p *parcel) { l.PushBack(tx, p) },
			remove:  func(tx *mcas.Tx, _ int) { l.Remove(tx, l.Front(tx)) },
			look:    func(tx *mcas.Tx) { firstOf(l.All(tx)) },
			clear:   l.Clear,
			touches: 4,
		}
	},
	"Map": func() depot {
		m := new(Map[int, *parcel])
		return depot{
			add:     func(tx *mcas.Tx, p *parcel) { m.Set(tx, p.number, p) },
			remove:  func(tx *mcas.Tx, oldest int) { m.Delete(tx, oldest) },
			look:    func(tx *mcas.Tx) { m.Get(tx, 0) },
			clear:   m.Clear,
			touches: 24, // a bucket
		}
	},
	"OrderedMap": func() depot {
		m := NewOrderedMap[int, *parcel]()
		return depot{
			add:     func(tx *mcas.Tx, p *parcel) { m.Set(tx, p.number, p) },
			remove:  func(tx *mcas.Tx, _ int) { m.PopMin(tx) },
			look:    func(tx *mcas.Tx) { m.Max(tx) },
			clear:   m.Clear,
			touches: 24, // a leaf
		}
	},
	"Heap": func() depot {
		h := NewHeap(func(a, b *parcel) int { return cmp.Compare(a.number, b.number) })
		return depot{
			add:      h.Push,
			remove:   func(tx *mcas.Tx, _ int) { h.Pop(tx) },
			look:     func(tx *mcas.Tx) { h.Peek(tx) },
			clear:    h.Clear,
			isOneVar: true,
		}
	},
}

// traffic sends numbered parcels through a depot, and watches them.
type traffic struct {
	depot
	sent    []weak.Pointer[parcel]
	removed int
}

func (tr *traffic) send(n int) {
	for range n {
		p := &parcel{number: len(tr.sent)}
		tr.sent = append(tr.sent, weak.Make(p))
		run(func(tx *mcas.Tx) { tr.add(tx, p) })
	}
}

func (tr *traffic) receive(n int) {
	for range n {
		run(func(tx *mcas.Tx) { tr.remove(tx, tr.removed) })
		tr.removed++
	}
}

func countAlive(parcels []weak.Pointer[parcel]) (alive int) {
	runtime.GC()
	runtime.GC()
	for _, p := range parcels {
		if p.Value() != nil {
			alive++
		}
	}
	return alive
}

// stallAfter leaves a transaction blocked in its body until the test ends.
func stallAfter(t *testing.T, use func(*mcas.Tx)) {
	var body sync.WaitGroup
	stalled, resume := make(chan struct{}), make(chan struct{})
	body.Go(func() {
		run(func(tx *mcas.Tx) {
			if tx.Attempt() == 1 {
				use(tx)
				close(stalled)
				<-resume
			}
		})
	})
	<-stalled
	t.Cleanup(func() {
		close(resume)
		body.Wait()
	})
}

// eachStall runs test for each use of each collection, which holds so many parcels
// when a transaction stalls after that use.
func eachStall(t *testing.T, held int, suits func(depot) bool, test func(*testing.T, *traffic)) {
	for name, newDepot := range depots {
		for useName, use := range map[string]func(depot, *mcas.Tx){
			"add":    func(d depot, tx *mcas.Tx) { d.add(tx, &parcel{number: -1}) },
			"remove": func(d depot, tx *mcas.Tx) { d.remove(tx, 0) },
			"look":   func(d depot, tx *mcas.Tx) { d.look(tx) },
		} {
			tr := &traffic{depot: newDepot()}
			if !suits(tr.depot) {
				continue
			}
			t.Run(name+"/"+useName, func(t *testing.T) {
				tr.send(held)
				stallAfter(t, func(tx *mcas.Tx) { use(tr.depot, tx) })
				test(t, tr)
			})
		}
	}
}

func TestStalledTransactionKeepsOnlyWhatItTouched(t *testing.T) {
	const held = 200
	eachStall(t, held, func(depot) bool { return true }, func(t *testing.T, tr *traffic) {
		for range max(testutil.Scale(1000), 2*held) {
			tr.send(1)
			tr.receive(1)
		}
		tr.receive(held)
		watched := tr.sent
		if tr.isOneVar {
			watched = watched[held:]
		}
		if alive := countAlive(watched); alive > tr.touches {
			t.Errorf("%d of %d removed values are alive, want at most %d", alive, len(watched), tr.touches)
		}
	})
}

// Clear takes constant time, so what it removes stays linked together.
func TestStalledTransactionKeepsNothingFromAfterAClear(t *testing.T) {
	const held = 200
	eachStall(t, held, func(d depot) bool { return d.clear != nil }, func(t *testing.T, tr *traffic) {
		for range 2 {
			run(tr.clear)
			tr.send(held)
		}
		run(tr.clear)
		if alive := countAlive(tr.sent[held:]); alive > 0 {
			t.Errorf("%d values that came after the first Clear are alive", alive)
		}
	})
}
