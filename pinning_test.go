package lmcas

import (
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/lmcas/lmcas/internal/testutil"
)

// On one processor, this goroutine can see another in mid-operation only if that was
// preempted there. Stopping the world waits for whatever cannot be.

func needPreemption(t *testing.T) {
	if runtime.GOARCH == "wasm" {
		t.Skip("wasm has no preemption")
	}
	testutil.OneProcessor(t)
}

func isMarked(w *Uint64) bool {
	_, marked := w.location().load().mark()
	return marked
}

func TestLargeOperationsCanBePreempted(t *testing.T) {
	needPreemption(t)
	words := newWords(1 << 14)
	records := changeAll(words, 0, 0)
	for name, op := range map[string]func(){
		"swap":     func() { CompareAndSwap(records...) },
		"Update":   func() { Update(words, func([]uint64) bool { return true }) },
		"Snapshot": func() { Snapshot(nil, words...) },
	} {
		stop := testutil.Meanwhile(t, op)
		testutil.Eventually(t, "a "+name+" is parked among its marks", func() bool { return isMarked(words[len(words)/2]) })
		stop()
	}
}

func TestHelpersCanBePreempted(t *testing.T) {
	needPreemption(t)
	words, other := newWords(1<<14), new(Uint64)
	records := changeAll(words, 0, 0)
	for name, help := range map[string]func(){
		"Load": func() { words[0].Load() },
		"swap": func() { CompareAndSwap(words[0].Expect(0), other.Expect(0)) },
	} {
		var helping atomic.Bool
		stop := testutil.Meanwhile(t, func() {
			resume := stall(records...)
			helping.Store(true)
			help()
			helping.Store(false)
			resume()
		})
		testutil.Eventually(t, "a helping "+name+" is parked", func() bool { return helping.Load() && isMarked(words[len(words)/2]) })
		stop()
	}
}

func TestHugeOperationLeavesNothingBehind(t *testing.T) {
	words := newWords(testutil.Scale(500_000))
	use := func(words []*Uint64) {
		Update(words, func([]uint64) bool { return true })
		Snapshot(nil, words...)
	}
	before := testutil.LiveBytes()
	use(words)
	testutil.ShedsDownTo(t, before, func() { use(words[:20]); use(words[:200]) })
	runtime.KeepAlive(words)
}

//go:noinline
func growStack(depth int) {
	room := [1 << 10]byte{}
	if depth > 0 {
		growStack(depth - 1 + int(room[depth%len(room)]))
	}
}

// Helpers reach words and values through addresses that a moving stack would leave stale.
func TestWordsAndValuesAreNeverOnAStack(t *testing.T) {
	for name, addresses := range map[string]func() [2]uint64{
		"a swap's word": func() [2]uint64 {
			var a, b Uint64
			CompareAndSwap(a.Expect(0), b.Expect(0))
			return acrossGrowth(func() uint64 { return a.location().hidden() })
		},
		"a swap's old": func() [2]uint64 {
			var p, q Pointer[byte]
			var old byte
			CompareAndSwap(p.Change(&old, nil), q.Expect(nil))
			return acrossGrowth(func() uint64 { return value{pointer: &old}.hidden() })
		},
		"an Update's word": func() [2]uint64 {
			var a, b Uint64
			Update([]*Uint64{&a, &b}, func([]uint64) bool { return true })
			return acrossGrowth(func() uint64 { return a.location().hidden() })
		},
		"a snapshot's word": func() [2]uint64 {
			var a, b Uint64
			Snapshot(nil, &a, &b)
			return acrossGrowth(func() uint64 { return a.location().hidden() })
		},
	} {
		result := make(chan [2]uint64)
		go func() { result <- addresses() }()
		if got := <-result; got[0] != got[1] {
			t.Errorf("%s moved", name)
		}
	}
}

func acrossGrowth(address func() uint64) [2]uint64 {
	before := address()
	growStack(500)
	return [2]uint64{before, address()}
}
