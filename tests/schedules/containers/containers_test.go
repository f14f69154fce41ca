//go:build lmcas_sched

package containers

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/tests/internal/objects/lists"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

func TestMain(m *testing.M) { schedtest.Main(m) }

var listOps = map[string]lists.Op{
	"push": {Method: "push"}, "pushBack": {Method: "push", Back: true},
	"pop": {Method: "pop"}, "popBack": {Method: "pop", Back: true},
	"peek": {Method: "peek"}, "peekBack": {Method: "peek", Back: true},
	"rotate": {Method: "move"}, "moveOut": {Method: "move", To: 1}, "moveIn": {Method: "move", On: 1},
	"popOther": {Method: "pop", On: 1},
}

// listProgram fills the list with so many values, runs a program such as
// "push pop | popBack", in which a bar separates threads, and then empties the
// list. Every value pushed is different. What comes before a colon runs first, alone.
func listProgram(list lists.List, values int, text string, script ...schedtest.Stage) schedtest.Program {
	next := byte('A')
	parse := func(names string) (ops []lists.Op) {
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
	before := strings.Repeat("pushBack ", values)
	if setUp, threads, found := strings.Cut(text, ":"); found {
		before, text = before+setUp, threads
	}
	ops := schedtest.Ops[lists.Op]{Before: parse(before)}
	for thread := range strings.SplitSeq(text, "|") {
		ops.Threads = append(ops.Threads, parse(thread))
	}
	// From both ends, so that links in either direction are followed.
	ops.After = parse(strings.Repeat("pop popBack ", int(next-'A')/2+1))
	if strings.Contains(text, "moveOut") {
		ops.After = append(ops.After, parse("popOther popOther popOther")...)
	}
	p := schedtest.Linearizable(list, ops, schedtest.NothingRetired)
	p.Script = script
	return p
}

// exploreList searches and freezes each program, on lists of each size.
func exploreList(t *testing.T, list lists.List, sizes []int, programs ...string) {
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
	exploreList(t, lists.Stack, []int{0, 2}, "pop | pop", "push | pop", "push | push")
	t.Run("three threads", func(t *testing.T) { schedtest.Explore(t, listProgram(lists.Stack, 2, "pop | pop | push"), 3) })
	t.Run("a node comes back", func(t *testing.T) {
		schedtest.Explore(t, listProgram(lists.Stack, 2, "pop | pop pop push"), 3)
		schedtest.Explore(t, listProgram(lists.Stack, 3, "pop pop push | push push pop push"), 3)
	})
	t.Run("sampled", func(t *testing.T) { schedtest.SampleObject(t, lists.Stack, 100, nil) })
}

// Its first segment has one slot, and the others two.
func TestQueue(t *testing.T) {
	exploreList(t, lists.Queue, []int{0, 1, 2, 3}, "pop | pop", "push | pop", "push | push", "pop pop | push push")
	t.Run("three threads", func(t *testing.T) {
		for values := range 3 {
			schedtest.Explore(t, listProgram(lists.Queue, values, "pop | pop | push"), 2)
			schedtest.Explore(t, listProgram(lists.Queue, values, "pop pop pop | push | push"), 2)
		}
	})
	exploreList(t, lists.Queue, []int{2}, "push | push pop pop pop")
	t.Run("a segment comes back", func(t *testing.T) {
		for values := 2; values <= 4; values++ {
			schedtest.Explore(t, listProgram(lists.Queue, values, "pop pop | pop pop pop push push pop pop push push"), 2)
			schedtest.Explore(t, listProgram(lists.Queue, values, "push | push push pop pop pop pop pop push push"), 2)
		}
	})
	t.Run("a push pauses before it advances the tail", func(t *testing.T) {
		extended := schedtest.Stage{Thread: 0, Until: schedtest.Before(sched.Modify, "extend"), Skip: 1}
		schedtest.Explore(t, listProgram(lists.Queue, 3, "push | pop pop pop pop | push", extended), 3)
	})
	t.Run("sampled", func(t *testing.T) { schedtest.SampleObject(t, lists.Queue, 200, nil) })
}

func TestStallsWhileMemoryIsReused(t *testing.T) {
	victims := []lists.Op{{Method: "pop"}, {Method: "push", Value: 'A'}}
	t.Run("stack", func(t *testing.T) { schedtest.SampleStalls(t, lists.Stack, 100, victims...) })

	// Checking a history takes time exponential in the queue's length, so that stays short.
	short := lists.Queue
	short.Random = func(random *rand.Rand) lists.Op {
		if random.IntN(4) == 0 {
			return lists.Op{Method: "pop"}
		}
		return lists.Queue.Random(random)
	}
	t.Run("queue", func(t *testing.T) { schedtest.SampleStalls(t, short, 100, victims...) })

	victims = append(victims, lists.Op{Method: "peek"}, lists.Op{Method: "move"})
	t.Run("deque", func(t *testing.T) { schedtest.SampleStalls(t, lists.Deques, 40, victims...) })
}
