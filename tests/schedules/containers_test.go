//go:build lmcas_sched

package schedules

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/tests/internal/objects"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

var listOps = map[string]objects.ListOp{
	"push": {Method: "push"}, "pushBack": {Method: "push", Back: true},
	"pop": {Method: "pop"}, "popBack": {Method: "pop", Back: true},
	"peek": {Method: "peek"}, "peekBack": {Method: "peek", Back: true},
	"rotate": {Method: "move"}, "moveOut": {Method: "move", To: 1}, "moveIn": {Method: "move", On: 1},
	"popOther": {Method: "pop", On: 1},
}

// listProgram fills the list with so many values, runs a program such as
// "push pop | popBack", in which a bar separates threads, and then empties the
// list. Every value pushed is different.
func listProgram(list objects.List, values int, text string, script ...schedtest.Stage) schedtest.Program {
	next := byte('A')
	parse := func(names string) (ops []objects.ListOp) {
		for name := range strings.FieldsSeq(names) {
			op, ok := listOps[name]
			if !ok {
				panic("no operation " + name)
			}
			if op.Method == "push" {
				op.Value, next = next, next+1
			}
			ops = append(ops, op)
		}
		return ops
	}
	ops := schedtest.Ops[objects.ListOp]{Before: parse(strings.Repeat("pushBack ", values))}
	for thread := range strings.SplitSeq(text, "|") {
		ops.Threads = append(ops.Threads, parse(thread))
	}
	// From both ends, so that links in either direction are followed.
	ops.After = parse(strings.Repeat("pop popBack ", int(next-'A')/2+1))
	if strings.Contains(text, "moveOut") {
		ops.After = append(ops.After, parse("popOther popOther popOther")...)
	}
	p := schedtest.Linearizable(list, ops, nothingRetired)
	p.Script = script
	return p
}

// exploreList searches and freezes each program, on lists of each size.
func exploreList(t *testing.T, list objects.List, sizes []int, programs ...string) {
	for _, values := range sizes {
		for _, text := range programs {
			name := fmt.Sprintf("%d values, %s", values, strings.ReplaceAll(text, " |", ","))
			p := listProgram(list, values, text)
			t.Run(name, func(t *testing.T) { schedtest.Explore(t, p, 3) })
			t.Run(name+", frozen", func(t *testing.T) { schedtest.Freeze(t, p) })
		}
	}
}

func TestStack(t *testing.T) {
	exploreList(t, objects.Stack, []int{0, 2}, "pop | pop", "push | pop", "push | push")
	t.Run("three threads", func(t *testing.T) { schedtest.Explore(t, listProgram(objects.Stack, 2, "pop | pop | push"), 3) })
	t.Run("a node comes back", func(t *testing.T) {
		schedtest.Explore(t, listProgram(objects.Stack, 2, "pop | pop pop push"), 3)
		schedtest.Explore(t, listProgram(objects.Stack, 3, "pop pop push | push push pop push"), 3)
	})
	t.Run("sampled", func(t *testing.T) { sample(t, objects.Stack, 100, nil) })
}

// Its first segment has one slot, and the others two.
func TestQueue(t *testing.T) {
	exploreList(t, objects.Queue, []int{0, 1, 2, 3}, "pop | pop", "push | pop", "push | push", "pop pop | push push")
	t.Run("three threads", func(t *testing.T) {
		for values := range 3 {
			schedtest.Explore(t, listProgram(objects.Queue, values, "pop | pop | push"), 2)
			schedtest.Explore(t, listProgram(objects.Queue, values, "pop pop pop | push | push"), 2)
		}
	})
	exploreList(t, objects.Queue, []int{2}, "push | push pop pop pop")
	t.Run("a segment comes back", func(t *testing.T) {
		for values := 2; values <= 4; values++ {
			schedtest.Explore(t, listProgram(objects.Queue, values, "pop pop | pop pop pop push push pop pop push push"), 2)
			schedtest.Explore(t, listProgram(objects.Queue, values, "push | push push pop pop pop pop pop push push"), 2)
		}
	})
	t.Run("a push pauses before it advances the tail", func(t *testing.T) {
		extended := schedtest.Stage{Thread: 0, Until: schedtest.Before(sched.Modify, "extend"), Skip: 1}
		schedtest.Explore(t, listProgram(objects.Queue, 3, "push | pop pop pop pop | push", extended), 3)
	})
	t.Run("sampled", func(t *testing.T) { sample(t, objects.Queue, 200, nil) })
}

// The ends are mirror images, so these pairs are all the different meetings.
var endPrograms = []string{
	"pop | pop", "pop | popBack", "push | push", "push | pushBack", "push | pop", "push | popBack",
	"peek peekBack | pop pushBack", "pop | popBack | push",
}

// The two faults of a published deque. Each pauses a PopBack that has read the end.
func testPublishedFaults(t *testing.T, list objects.List) {
	readEnd := schedtest.Stage{Thread: 0, Until: schedtest.Before(sched.Load), Skip: 1}
	beforeCommit := schedtest.Stage{Thread: 0, Until: schedtest.Before(sched.Load, "CompareAndSwap")}
	t.Run("never empty", func(t *testing.T) {
		schedtest.Explore(t, listProgram(list, 1, "popBack | pushBack pop", readEnd), 3)
	})
	t.Run("words return", func(t *testing.T) {
		schedtest.Explore(t, listProgram(list, 2, "popBack | pop push popBack pushBack pop", beforeCommit), 2)
		schedtest.Explore(t, listProgram(list, 2, "popBack | pushBack popBack pop push", beforeCommit), 2)
	})
}

func TestDeque(t *testing.T) {
	exploreList(t, objects.Deques, []int{0, 1, 2, 3}, slices.Concat(endPrograms,
		[]string{"rotate | popBack", "rotate | push", "rotate | rotate", "moveOut | moveIn", "moveOut | peek popOther"})...)
	testPublishedFaults(t, objects.Deques)
	t.Run("sampled", func(t *testing.T) { sample(t, objects.Deques, 200, nothingRetired) })
}

func TestBounded(t *testing.T) {
	for capacity, sizes := range [][]int{1: {0, 1}, 2: {1}, 3: {0, 2, 3}} {
		if capacity > 0 {
			t.Run(fmt.Sprint("capacity ", capacity), func(t *testing.T) {
				exploreList(t, objects.Bounded(capacity), sizes, endPrograms...)
				t.Run("sampled", func(t *testing.T) { sample(t, objects.Bounded(capacity), 60, nothingRetired) })
			})
		}
	}
	testPublishedFaults(t, objects.Bounded(3))
}
