package lmcas

import (
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"
	"time"
	"weak"

	"github.com/lmcas/lmcas/internal/escape"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/testutil"
)

func TestMemoryDoesNotFollowGoroutines(t *testing.T) {
	for _, n := range []int{4, 1000} {
		records := changeAll(newWords(n), 0, 0)
		before := int(groupCount.Load())
		var left atomic.Int64 // shared, so that all the goroutines stay until the end
		left.Store(int64(testutil.Scale(50_000)))
		testutil.Parallel(testutil.Scale(6000), func(int, *rand.Rand) {
			for left.Add(-1) > 0 {
				CompareAndSwap(records...)
			}
		})
		// Under purego, a goroutine that is preempted keeps its id and its group.
		if after := int(groupCount.Load()); after-before > 8*runtime.GOMAXPROCS(0) && proc.Pins {
			t.Errorf("%d words: groups went from %d to %d", n, before, after)
		}
	}
}

func TestProcessorsBeyondTheTables(t *testing.T) {
	testutil.Procs(t, proc.Count+100)
	words := newWords(3)
	testutil.Parallel(1200, func(int, *rand.Rand) {
		for range 20 {
			Update(words, func(v []uint64) bool { v[0]++; v[2]--; return true })
			time.Sleep(time.Microsecond) // wakes idle processors, the last ones too
		}
	})
	if got := Snapshot(nil, words...); got[0] != 1200*20 || got[0]+got[2] != 0 {
		t.Errorf("the words hold %v", got)
	}
}

// takeEveryGroup does what thousands of stalled threads would.
func takeEveryGroup(t *testing.T) {
	reset := func() {
		clear(groups[:])
		clear(ownGroups[:])
		groupCount.Add(-groupCount.Load())
	}
	reset()
	t.Cleanup(reset)
	for range groups {
		takeGroup()
	}
}

// requireWaiting checks that op, on a new goroutine, neither finishes nor stays pinned.
func requireWaiting(t *testing.T, op func() bool) (done func() bool) {
	var finished atomic.Bool
	go func() { finished.Store(op()) }()
	for range 100 {
		runtime.Gosched()
	}
	runtime.GC() // would hang if the goroutine waited pinned
	if finished.Load() {
		t.Fatal("the operation ran without an id")
	}
	return finished.Load
}

func TestOperationWaitsForAGroupID(t *testing.T) {
	takeEveryGroup(t)
	words := newWords(3)
	done := requireWaiting(t, func() bool { return CompareAndSwap(changeAll(words, 0, 1)...) })
	groups[0].Load().free.Store(true)
	testutil.Eventually(t, "the operation has succeeded", done)
}

// The last helper finishes for the last group, so every bit of a mark is set.
func takeEveryHelperID(t *testing.T) {
	for range len(hazards) - 1 {
		claimHelper()
	}
	t.Cleanup(func() {
		clear(hazards[:])
		lastHelper.Add(-lastHelper.Load())
	})
}

func TestHelperWaitsForAnIDAndPlacesTheWidestMark(t *testing.T) {
	takeEveryGroup(t)
	groups[len(groups)-1].Load().free.Store(true)
	var s struct {
		first, word Uint64
		pointer     Pointer[int]
	}
	target := new(int)
	resume := stall(s.first.Change(0, 1), s.word.Change(0, 2), s.pointer.Change(nil, target))
	takeEveryHelperID(t)
	done := requireWaiting(t, func() bool { return s.first.Load() == 1 })
	hazards[len(hazards)-1].Store(0)
	testutil.Eventually(t, "the helper has finished", done)
	g := groups[len(groups)-1].Load()
	if g.tags[1].Load() != markCount-1 || g.tags[2].Load() != markCount-1 {
		t.Errorf("the helper's marks were read as %#x and %#x", g.tags[1].Load(), g.tags[2].Load())
	}
	if !resume() || s.word.Load() != 2 || s.pointer.Load() != target {
		t.Error("the operation did not take effect")
	}
}

// stall starts an operation, and stops it after its first mark.
func stall(records ...Record) (resume func() bool) {
	arranged, spill := make([]record, len(records)), spillFor(len(records))
	if spill != nil {
		arranged = spill.records[:len(records)]
	}
	marks, _ := arrange(arranged, records)
	o := begin(len(records), spill)
	o.unpin()
	o.group.adopt(arranged, marks)
	o.group.open(0)
	first := arranged[0]
	first.word().compareAndSwap(first.value(first.old), first.word().marked(o.group.owner))
	race.Enable()
	return func() bool {
		race.Disable()
		result := o.finish(met + 1)
		o.end()
		runtime.KeepAlive(records)
		return result == swapped
	}
}

func TestReadersFinishAStalledOperation(t *testing.T) {
	for _, n := range []int{2, roomRecords + 1, pinnedRecords + 1} {
		words, before := newWords(n), ReadStats().Helps
		resume := stall(changeAll(words, 0, 1)...)
		var done atomic.Bool
		go func() { done.Store(words[0].Load() == 1 && words[n-1].Load() == 1) }()
		testutil.Eventually(t, "a reader has finished the operation", done.Load)
		words[n-1].Store(0)
		if !resume() || words[n-1].Load() != 0 || ReadStats().Helps != before+1 {
			t.Errorf("%d words: the owner failed, wrote again, or was not counted as helped once", n)
		}
	}
}

// A stalled helper may yet read a retired group's words, compare with its old
// values, and write its new ones. So all three must outlive the operation.
func TestRetiredGroupKeepsItsObjectsAlive(t *testing.T) {
	type node struct {
		next Pointer[node]
		_    [100]byte
	}
	for _, n := range []int{2, roomRecords + 1} {
		var watched []weak.Pointer[node]
		h := claimHelper()
		testutil.Parallel(1, func(int, *rand.Rand) { // on a stack of its own, so that no stale slot keeps anything
			var records []Record
			for range n {
				word, old, new := &node{}, &node{}, &node{}
				watched = append(watched, weak.Make(word), weak.Make(old), weak.Make(new))
				word.next.Store(old)
				records = append(records, word.next.Change(old, new))
			}
			resume := stall(records...)
			for i := range records {
				if m, marked := records[i].word.load().mark(); marked {
					h.protect(groups[m.group()].Load())
					groups[m.group()].Load().helped.Store(true)
				}
			}
			resume()
			for i := range records {
				records[i].word.compareAndSwap(records[i].word.load(), value{})
			}
		})
		alive := func() (count int) {
			runtime.GC()
			runtime.GC()
			for _, w := range watched {
				if w.Value() != nil {
					count++
				}
			}
			return count
		}
		if got := alive(); got != len(watched) {
			t.Errorf("%d words: under a helper, only %d of %d objects live", n, got, len(watched))
		}
		h.release()
		if alive() != 0 {
			t.Errorf("%d words: objects outlive the helper", n)
		}
	}
}

// Each of these has arranged its records, and then waits on the one processor.
func TestWaitingOperationsKeepTheirOwnRecords(t *testing.T) {
	testutil.OneProcessor(t)
	words, escaped := newWords(10), escape.Colliding(1) // which needs the general path
	resume := stall(changeAll(words[:2], 0, 0)...)
	takeEveryHelperID(t)
	var swaps []func() bool
	for _, own := range words[2:] {
		swaps = append(swaps, requireWaiting(t, func() bool { return CompareAndSwap(words[0].Expect(0), own.Change(0, escaped)) }))
	}
	resume()
	hazards[1].Store(0)
	for i, done := range swaps {
		testutil.Eventually(t, "a swap has finished", done)
		if words[2+i].Load() != escaped {
			t.Errorf("swap %d changed some other word", i)
		}
	}
}
