//go:build lmcas_sched

package containers

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"weak"

	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/tests/internal/objects/lists"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

// A block has four slots, and both ends start in the middle of one. So with two values the
// back is at its edge, and with three in the next.

// The ends are mirror images, so these pairs are all the different meetings.
var endPrograms = []string{
	"pop | pop", "pop | popBack", "push | push", "push | pushBack", "push | pop", "push | popBack",
	"peek peekBack | pop pushBack", "pop | popBack | push",
}

// The two faults of a published deque. Each pauses a PopBack that has read the end.
func testPublishedFaults(t *testing.T, list lists.List) {
	readEnd := schedtest.Stage{Thread: 0, Until: schedtest.Before(sched.Load), Skip: 2}
	beforeCommit := schedtest.Stage{Thread: 0, Until: func(s sched.Step) bool { return s.In("CompareAndSwap") }}
	t.Run("never empty", func(t *testing.T) {
		schedtest.Explore(t, listProgram(list, 1, "popBack | pushBack pop", readEnd), 3)
	})
	t.Run("words return", func(t *testing.T) {
		schedtest.Explore(t, listProgram(list, 2, "popBack | pop push popBack pushBack pop", beforeCommit), 2)
		schedtest.Explore(t, listProgram(list, 2, "popBack | pushBack popBack pop push", beforeCommit), 2)
	})
}

// exploreLong is exploreList for programs whose operations swap many words.
func exploreLong(t *testing.T, list lists.List, values int, programs ...string) {
	for _, text := range programs {
		name := fmt.Sprintf("%d values, %s", values, strings.ReplaceAll(text, " |", ","))
		p := listProgram(list, values, text)
		t.Run(name, func(t *testing.T) { schedtest.Explore(t, p, 2) })
		t.Run(name+", frozen", func(t *testing.T) { schedtest.Freeze(t, p) })
	}
}

// In each, one thread can stall while it holds a slot's home, and the other use that slot.
var homePrograms = []string{"peek | pop push", "peek | pop push pop", "pop | push peek pop", "push | push pop"}

// Both ends are at the edge of a block, or the last value is just beyond the front's.
func testCrossings(t *testing.T, list lists.List) {
	exploreLong(t, list, 2, "pop pop: pushBack | pushBack", "pop pop: pushBack popBack | pop", "pop pop: pushBack | push")
	exploreLong(t, list, 3, "pop pop: pop | pop", "pop pop: pop | popBack", "pop pop: pop | push", "pop pop: peek | popBack pushBack",
		"pop pop: pop | push popBack popBack")
}

func TestDeque(t *testing.T) {
	exploreList(t, lists.Deques, []int{0, 1, 2, 3}, endPrograms...)
	t.Run("homes", func(t *testing.T) {
		exploreList(t, lists.Deques, []int{1}, homePrograms...)
		exploreLong(t, lists.Deques, 1, "peek | peekBack | pop")
	})
	t.Run("crossings", func(t *testing.T) {
		testCrossings(t, lists.Deques)
		exploreLong(t, lists.Deques, 3, "pop pop pop: push push | pushBack", "popBack popBack: pushBack pushBack | pop")
		// A block leaves the chain, and comes back at the other end.
		exploreLong(t, lists.Deques, 6, "pop pop: pop | pop pushBack", "pop pop: peek | pop pushBack",
			"pop pop pop pushBack pushBack pushBack pushBack: pushBack | pop")
	})
	t.Run("moves", func(t *testing.T) {
		for values := range 3 {
			exploreLong(t, lists.Deques, values, "rotate | popBack", "rotate | push", "rotate | rotate", "moveOut | moveIn", "moveOut | peek popOther")
		}
		exploreLong(t, lists.Deques, 6, "pop pop: rotate | rotate", "pop pop: rotate | pop")
		exploreLong(t, lists.Deques, 10, "pop pop: rotate | pop pop pop pop pop") // its push gets the block that its pop was to enter
		exploreLong(t, lists.Deques, 3, "pop pop: rotate | push popBack popBack", "pop pop: rotate | popBack push popBack pushBack")
	})
	testPublishedFaults(t, lists.Deques)
	t.Run("sampled", func(t *testing.T) { schedtest.SampleObject(t, lists.Deques, 200, schedtest.NothingRetired) })
}

// Up to a capacity of 4 the ring is one block.
func TestBounded(t *testing.T) {
	for capacity, sizes := range [][]int{1: {0, 1}, 2: {1}, 3: {0, 2, 3}, 5: {4, 5}} {
		if sizes == nil {
			continue
		}
		t.Run(fmt.Sprint("capacity ", capacity), func(t *testing.T) {
			list := lists.Bounded(capacity)
			exploreList(t, list, sizes, endPrograms...)
			t.Run("sampled", func(t *testing.T) { schedtest.SampleObject(t, list, 60, schedtest.NothingRetired) })
		})
	}
	t.Run("crossings", func(t *testing.T) { testCrossings(t, lists.Bounded(5)) })
	t.Run("homes", func(t *testing.T) { exploreList(t, lists.Bounded(1), []int{1}, homePrograms...) })
	testPublishedFaults(t, lists.Bounded(3))
}

// A try that loses has already copied its value into a box, or holds one. No history shows
// whether it lets go, so here the collector is asked after each schedule.
func TestDequeKeepsNothingOfALostTry(t *testing.T) {
	type blobs = deque.Deque[*testutil.Blob]
	type op = func(d, other *blobs, blob *testutil.Blob)
	ops := map[string]op{
		"pushBack":  func(d, _ *blobs, blob *testutil.Blob) { d.PushBack(blob) },
		"pushOther": func(_, other *blobs, blob *testutil.Blob) { other.PushFront(blob) },
		"pop":       func(d, _ *blobs, _ *testutil.Blob) { d.PopFront() },
		"peek":      func(d, _ *blobs, _ *testutil.Blob) { d.Front() },
		"moveOut":   func(d, other *blobs, _ *testutil.Blob) { deque.Move(other, d) },
	}
	for _, pair := range [][2]string{{"moveOut", "pop"}, {"moveOut", "pushOther"}, {"pushBack", "pop"}, {"peek", "pop"}} {
		for _, values := range []int{1, 2} {
			t.Run(fmt.Sprintf("%d values, %s, %s", values, pair[0], pair[1]), func(t *testing.T) {
				schedtest.Explore(t, schedtest.Program{New: func() schedtest.Case {
					d, other, blob := new(blobs), new(blobs), new(testutil.Blob)
					for range values {
						d.PushBack(blob)
					}
					thread := func(name string) func() { return func() { ops[name](d, other, blob) } }
					return schedtest.Case{Threads: []func(){thread(pair[0]), thread(pair[1])}, Check: func() error {
						watched := weak.Make(blob)
						blob = nil
						for range values + 1 {
							d.PopFront()
							other.PopFront()
						}
						runtime.GC()
						defer runtime.KeepAlive([]*blobs{d, other})
						if watched.Value() != nil {
							return errors.New("an empty deque keeps a value alive")
						}
						return nil
					}}
				}}, 1)
			})
		}
	}
}
