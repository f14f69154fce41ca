//go:build lmcas_sched

package schedules

import (
	"fmt"
	"iter"
	"strconv"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/skiplist"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/tests/internal/linear"
	"github.com/lmcas/lmcas/tests/internal/objects"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

// mapOps reads a program such as "0 2: Store 1; Load 0 | Rekey 2 3". The keys before the
// colon are there at the start, and a bar separates threads. Every value stored is
// different, and the first is 1.
func mapOps(text string, after ...string) (ops schedtest.Ops[objects.MapOp]) {
	value := byte(0)
	parse := func(text string) objects.MapOp {
		fields := append(strings.Fields(text), "0", "0")
		key, _ := strconv.Atoi(fields[1])
		other, _ := strconv.Atoi(fields[2])
		value++
		return objects.MapOp{Method: fields[0], Key: key, Value: value, Other: other}
	}
	keys, threads, _ := strings.Cut(text, ":")
	for key := range strings.FieldsSeq(keys) {
		ops.Before = append(ops.Before, parse("Store "+key))
	}
	for thread := range strings.SplitSeq(threads, "|") {
		var list []objects.MapOp
		for op := range strings.SplitSeq(thread, ";") {
			list = append(list, parse(op))
		}
		ops.Threads = append(ops.Threads, list)
	}
	for _, op := range append(after, "Load 0", "Load 1", "Load 2", "Load 3") {
		ops.After = append(ops.After, parse(op))
	}
	return ops
}

// exploreMap searches and freezes each program. One with three threads gets a preemption less.
func exploreMap[S, O comparable](t *testing.T, object linear.Object[S, objects.MapOp, O], s setting, preemptions int, after []string, programs ...string) {
	for _, text := range programs {
		ops := mapOps(text, after...)
		p, name := s.apply(schedtest.Linearizable(object, ops, nothingRetired)), strings.ReplaceAll(text, " |", ",")+" "+s.name
		t.Run(name, func(t *testing.T) { schedtest.Explore(t, p, preemptions+2-len(ops.Threads)) })
		t.Run(name+", frozen", func(t *testing.T) { schedtest.Freeze(t, p) })
	}
}

var (
	fenced   = setting{name: "fenced"}
	unfenced = func() (s setting) { s.name, s.kernel.Fences = "unfenced", true; return s }()
)

func TestWRRM(t *testing.T) {
	for _, s := range []setting{fenced, unfenced} {
		exploreMap(t, objects.WRRM, s, 3, []string{"All"},
			"0: Store 1; Delete 0; Store 2 | All; Load 0",
			"0: Store 1 | Store 2; Len",
			": Store 1 | Update 1 2; Clear",
			"0: CompareAndSwap 0 1 | CompareAndDelete 0 1; LoadOrStore 0",
			"0: Load 0 | Load 0 | Store 0; Store 0", // the readers share one hazard pointer
		)
	}
	t.Run("sampled", func(t *testing.T) { sample(t, objects.WRRM, 200, nil) })
}

func TestWRRMLookupsAreWaitFree(t *testing.T) {
	schedtest.Harass(t, 30, func() (victim, rival func()) {
		var m wrrm.Map[int, int]
		m.Store(0, 0)
		return func() { m.Load(0) }, func() { m.Store(1, 1) }
	})
}

func TestHashMap(t *testing.T) {
	quiet := []string{"All", "Len"}
	exploreMap(t, objects.HashMap, fenced, 3, quiet,
		": Store 0 | Store 0",
		"0: Delete 0 | Store 3", // after it, with the same hash
		"0 3: Delete 0 | Delete 3",
		"0: LoadAndDelete 0 | Swap 0",
		"0: Clear | Store 1; Load 0",
	)
	exploreMap(t, objects.HashMap, fenced, 2, quiet,
		"0: LoadOrStore 3 | LoadOrStore 3; Delete 0; LoadOrStore 0",
		"0 3: Load 3 | Delete 0; Store 2; Store 0",             // a node comes back
		"0 2: Store 1; Store 3 | Load 2; Delete 2",             // it grows
		"0 1: Load 1 | Store 1; Delete 0",                      // both need a new bucket
		"0 3: Store 3 | Delete 0; Store 2; Store 0",            // under a writer
		"0 1 2: Load 2 | Delete 0; Delete 1; Store 1; Store 3", // under a lookup that has no hazard pointer
	)
	exploreMap(t, objects.HashMap, fenced, 3, quiet, "0 3: Delete 0 | Delete 3 | LoadOrStore 0")
	t.Run("sampled", func(t *testing.T) { sample(t, objects.HashMap, 300, nil) })
}

func TestSkipList(t *testing.T) {
	// The last three walk each level, and would fail or hang on a node that had left.
	quiet := []string{"All", "Max", "PopMin", "Delete 3", "Delete 1"}
	exploreMap(t, objects.SkipList, withSections, 3, quiet,
		": Store 1 | Store 1",
		"0: Store 1 | Store 3", // the list grows a level
		"1: Delete 1 | Store 2",
		"1: Delete 1 | Store 1",
		"0 1: PopMin | PopMin",
		"1: PopMin | Store 0; Store 1",
		"2: Ceiling 1 | Store 1; Store 2; Delete 1",
		"0: Floor 1 | Store 1; Store 0",
	)
	exploreMap(t, objects.SkipList, twoK, 2, quiet,
		"0 1 3: Delete 1 | Delete 3",
		"0 1 3: Load 3; Max | Delete 1; Store 1",
		"0 1: Rekey 1 3 | Store 2",
		"0 3: Rekey 3 1 | Store 2",
		"0 3: Rekey 3 1 | Rekey 0 1",
		"0 1: Rekey 0 2 | Delete 1; Min",
		"1 2: Rekey 1 3 | Load 3; Load 1; Store 1",
	)
	t.Run("sampled", func(t *testing.T) { sample(t, objects.SkipList, 300, nothingRetired) })
}

// Keys 0 and 3 stay, while the others come and go.
func TestIteratorsYieldWhatStays(t *testing.T) {
	type iterable interface {
		Store(int, int)
		Delete(int)
		All() iter.Seq2[int, int]
	}
	for name, build := range map[string]func() iterable{
		"hashmap":  func() iterable { return new(hashmap.Map[int, int]) },
		"skiplist": func() iterable { return new(skiplist.Map[int, int]) },
	} {
		t.Run(name, func(t *testing.T) {
			schedtest.Explore(t, schedtest.Program{New: func() schedtest.Case {
				m, yields := build(), map[int]int{}
				for _, key := range []int{8, 0, 1, 3} {
					m.Store(key, 0)
				}
				iterate := func() {
					for key := range m.All() {
						yields[key]++
					}
				}
				write := func() { m.Delete(8); m.Store(8, 0); m.Delete(1); m.Store(2, 0); m.Store(1, 0) }
				return schedtest.Case{Threads: []func(){iterate, write}, Check: func() error {
					if yields[0] != 1 || yields[3] != 1 || max(yields[1], yields[2], yields[8]) > 1 {
						return fmt.Errorf("it yielded each key this often: %v", yields)
					}
					return nil
				}}
			}}, 2)
		})
	}
}

// The map splits a leaf at its second key, and prunes a branch that is down to one.
func TestCollections(t *testing.T) {
	exploreMap(t, objects.Collections, withSections, 2, []string{"audit"},
		"0: Store 2 | Store 0; Load 2",
		"0 2: LoadAndDelete 2 | Store 0",
		"0 2: LoadAndDelete 2 | LoadAndDelete 0",
		"0: Store 2 | audit",
		"0 2: Clear | Store 1",
		"0 2: enqueue 2; dequeue 3 | enqueue 0",
		"0: enqueue 0; dequeue 2 | dequeue 1; audit",
	)
	t.Run("sampled", func(t *testing.T) { sample(t, objects.Collections, 100, nothingRetired) })
}
