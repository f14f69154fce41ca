package lmcas

import (
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lmcas/lmcas/internal/probe"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/testutil"
)

func TestMemoryDoesNotFollowGoroutines(t *testing.T) {
	for _, n := range []int{4, 1000} {
		records := changeAll(newWords(n), 0, 0)
		before, _ := probe.Groups()
		var left atomic.Int64 // shared, so that all the goroutines stay until the end
		left.Store(int64(testutil.Scale(50_000)))
		testutil.Parallel(testutil.Scale(6000), func(int, *rand.Rand) {
			for left.Add(-1) > 0 {
				CompareAndSwap(records...)
			}
		})
		// Under purego, a goroutine that is preempted keeps its id and its group.
		if after, _ := probe.Groups(); after-before > 8*runtime.GOMAXPROCS(0) && proc.Pinnable > 0 {
			t.Errorf("%d words: groups went from %d to %d", n, before, after)
		}
	}
}

func TestProcessorsBeyondThePinnableRange(t *testing.T) {
	testutil.Procs(t, 600)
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

func TestOperationWaitsForAGroupID(t *testing.T) {
	// Take every group, as thousands of stalled threads would.
	var taken []*group
	for id := range thread(proc.Count) {
		if g := ownGroups[id]; g != nil {
			taken, ownGroups[id] = append(taken, g), nil
		}
	}
	for thread(0).takeGroup() {
		taken, ownGroups[0] = append(taken, ownGroups[0]), nil
	}
	if len(taken) != len(groups) {
		t.Fatalf("took %d groups of %d", len(taken), len(groups))
	}
	defer func() {
		clear(groups[:])
		groupCount.Add(-groupCount.Load())
		for id := range ownGroups {
			ownGroups[id] = nil
		}
	}()

	words := newWords(3)
	var done atomic.Bool
	go func() { done.Store(CompareAndSwap(changeAll(words, 0, 1)...)) }()
	for range 100 {
		runtime.Gosched()
	}
	runtime.GC() // would hang if the goroutine waited pinned
	if done.Load() || words[0].Load() != 0 {
		t.Fatal("the operation ran without a group")
	}
	groups[len(groups)-1].Load().free.Store(true) // the highest id, so the widest mark
	testutil.Eventually(t, "the operation has succeeded", done.Load)
	var p, q Pointer[int]
	ownGroups[0] = nil
	groups[0].Load().free.Store(true)
	groups[len(groups)-2].Load().free.Store(true)
	if !CompareAndSwap(p.Change(nil, new(int)), q.Expect(nil)) || p.Load() == nil {
		t.Error("pointers do not work with the last ids")
	}
}
