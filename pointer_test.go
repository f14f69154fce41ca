package lmcas

import (
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/lmcas/lmcas/internal/testutil"
)

func TestPointerHoldsAnyPointer(t *testing.T) {
	bytes := new([9]byte)
	testPointerMethods(t, nil, &bytes[0], &bytes[1], &bytes[8]) // odd and interior
	testPointerMethods(t, nil, new(struct{}))
	testPointerMethods(t, nil, new([4]*int), new([4]*int))
}

func testPointerMethods[T any](t *testing.T, values ...*T) {
	var p, q Pointer[T]
	for _, a := range values {
		for _, b := range values {
			p.Store(a)
			q.Store(b)
			var fresh Pointer[T]
			fresh.Init(a)
			if !CompareAndSwap(fresh.Change(a, b), p.Expect(a)) || fresh.Load() != b {
				t.Errorf("Init did not set %p", a)
			}
			if a != b && (p.CompareAndSwap(b, b) || p.CompareAndExchange(b, b) != a || CompareAndSwap(p.Expect(b), q.Change(b, a))) {
				t.Errorf("%p matched %p", b, a)
			}
			if p.Swap(b) != a || !p.CompareAndSwap(b, a) || p.CompareAndExchange(a, b) != a ||
				!CompareAndSwap(p.Change(b, a)) || !CompareAndSwap(p.Change(a, b), q.Change(b, a)) {
				t.Errorf("from %p to %p: wrong result", a, b)
			}
			if got := SnapshotPointers(nil, &p, &q, &p); got[0] != b || got[1] != a || got[2] != b || p.Load() != b {
				t.Errorf("holding %p and %p, read %v", b, a, got)
			}
		}
	}
}

// .ci/run repeats this with GODEBUG=clobberfree=1,gccheckmark=1. Both the
// payloads and the words that hold them keep being replaced and dropped.
func TestOnlyReferenceSurvivesCollection(t *testing.T) {
	type payload [6]int
	type box struct{ p Pointer[payload] }
	newPayload := func(id int) *payload { return &payload{id, id + 1, id + 2, id + 3, id + 4, id + 5} }
	intact := func(p *payload) bool { return p == nil || *p == *newPayload(p[0]) }
	boxes := make([]Pointer[box], 20_000) // enough that marking them takes a while
	for i := range boxes {
		b := new(box)
		b.p.Store(newPayload(i))
		boxes[i].Store(b)
	}
	testutil.Procs(t, 6)
	var collections atomic.Int64
	testutil.Meanwhile(t, func() { runtime.GC(); collections.Add(1) })
	testutil.Parallel(6, func(_ int, random *rand.Rand) {
		for n := 0; collections.Load() < int64(testutil.Scale(40)); n++ {
			// One of the two is hot, so that operations meet and help.
			from, to := &boxes[random.IntN(2)], &boxes[2+random.IntN(len(boxes)-2)]
			x, y := from.Load(), to.Load()
			both := []*payload{x.p.Load(), y.p.Load()}
			if n%8 == 0 { // not always: its write barriers would cover for a missing one
				both = SnapshotPointers(both[:0], &x.p, &y.p)
			}
			switch {
			case !intact(both[0]) || !intact(both[1]):
				t.Error("a payload was freed while a word held it")
				return
			case n%256 == 0:
				runtime.Gosched()
			case n%4 != 0:
				CompareAndSwap(from.Expect(x), to.Expect(y), x.p.Change(both[0], both[1]), y.p.Change(both[1], both[0]))
			case both[0] != nil:
				fresh := new(box)
				CompareAndSwap(from.Change(x, fresh), x.p.Change(both[0], nil), fresh.p.Change(nil, newPayload(both[0][0])))
			}
		}
	})
	seen := map[int]bool{}
	for i := range boxes {
		p := boxes[i].Load().p.Load()
		if p == nil || !intact(p) || seen[p[0]] {
			t.Fatalf("payload %d is %v", i, p)
		}
		seen[p[0]] = true
	}
}

func TestOperationsKeepNothingAlive(t *testing.T) {
	for _, n := range []int{2, 20, 200} {
		pointers := make([]*Pointer[testutil.Blob], n)
		for i := range pointers {
			pointers[i] = new(Pointer[testutil.Blob])
		}
		pointers = shuffled(pointers)
		swapAll := func(old, new *testutil.Blob) {
			var records []Record
			for _, p := range pointers {
				records = append(records, p.Change(old, new))
			}
			CompareAndSwap(records...)
		}
		testutil.Procs(t, 8)
		testutil.Freed(t, "a group or a workspace", func(blob *testutil.Blob) {
			testutil.Parallel(8, func(int, *rand.Rand) {
				for range testutil.Scale(20_000 / n) {
					swapAll(nil, blob)
					SnapshotPointers(nil, pointers...)
					swapAll(blob, nil)
				}
			})
		})
		runtime.KeepAlive(pointers)
	}
}

func TestTaggedCountsWrites(t *testing.T) {
	var tagged Tagged[int]
	a, b := new(int), new(int)
	if p, tag := tagged.Load(); p != nil || tag != 0 {
		t.Fatalf("the zero value is %v, %d", p, tag)
	}
	tagged.Store(a)
	tagged.Store(b)
	tagged.Store(a)
	if tagged.CompareAndSwap(a, 1, b) || tagged.CompareAndSwap(b, 3, b) || !tagged.CompareAndSwap(a, 3, a) {
		t.Error("want only the current pointer and tag to match")
	}
	if p, tag := tagged.Load(); p != a || tag != 4 {
		t.Errorf("after four writes: %v, %d", p, tag)
	}
}

func TestTaggedIsNeverTorn(t *testing.T) {
	testutil.Procs(t, 4)
	var tagged Tagged[uint64]
	tagged.Store(new(uint64(1)))
	testutil.Parallel(4, func(int, *rand.Rand) {
		for range testutil.Scale(50_000) {
			p, tag := tagged.Load()
			if *p != tag {
				t.Errorf("the pointer of write %d came with tag %d", *p, tag)
				return
			}
			tagged.CompareAndSwap(p, tag, new(tag+1))
		}
	})
}
