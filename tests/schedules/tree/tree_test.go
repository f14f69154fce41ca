//go:build lmcas_sched

package tree

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"testing"

	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/tests/internal/objects/trees"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
	"github.com/lmcas/lmcas/tests/internal/schedtest/maptest"
)

func TestMain(m *testing.M) { schedtest.Main(m) }

// In this build a leaf has two slots, and splits once both are full. So each key that is there
// at the start has a leaf of its own. A branch has two or three children: a fourth key splits the top.

// search explores each program, and freezes each of its threads.
func search(t *testing.T, object trees.Object, preemptions int, programs ...string) {
	for _, text := range programs {
		ops := maptest.Ops(text, "All", "Len", "audit", "backward 3")
		maptest.SearchAndFreeze(t, object, text, ops, preemptions)
	}
}

func TestOneLeaf(t *testing.T) {
	search(t, trees.Small, 2,
		"0: Compute 0 | Compute 0",
		"0: LoadAndDelete 0 | Swap 0",
		"0: Load 0 | Delete 0; Store 3", // its slot goes to another key
		"0: get 0 | Delete 0; Store 3",
		"0: PopMin | PopMax",
	)
	search(t, trees.Small, 1,
		": LoadOrStore 0 | LoadOrStore 0",
		"0: Swap 0 | exchange 0 0",
		"0: Rekey 0 1 | Rekey 0 2",
		"0: set 0 | Swap 0; Load 0",
	)
	search(t, trees.Large, 2, "0: Load 0 | Delete 0; Store 3")
}

func TestSplitsAndMerges(t *testing.T) {
	search(t, trees.Small, 2,
		"1: Load 1 | Store 0",
		"0 1: Load 1 | Delete 0",
	)
	search(t, trees.Small, 1,
		"1: get 1 | Store 0",
		"0 1: get 1 | Delete 0",
		"1: Swap 1 | Store 0",
		"0 1: Swap 1 | Delete 0",
		"1: set 1 | Store 0",
		"0: Store 1 | Store 2",            // one finds the leaf still full
		"0 1 2: Delete 1 | Delete 2",      // two merges
		"0 1: Store 2 | Delete 1",         // a split meets a merge
		"0 2: Store 1 | Store 3; Load 1",  // the count is striped
		"0 1 2: Swap 2 | Store 3",         // the top splits
		"0 1 2 3: Swap 3 | Delete 0",      // branches merge, and the top comes down
		"0 1 2 3: Delete 0 | Delete 3",    // from both sides
		"0 1: Rekey 0 3 | Load 0; Load 3", // no reader finds neither
		"0 1: Rekey 0 3 | Load 3; Load 0", // or both
		"0: fill | Store 1; Load 2",       // a run splits in its own log
		"0: fill | fill",
		"0 1: audit | Store 2; Delete 0",
		"0 1: view | Store 2; Delete 0",
		"0 1 2 3: view | Delete 2; exchange 0 1",
	)
	search(t, trees.Large, 1, "1: Load 1 | Store 0", "0 1: Swap 1 | Delete 0")
}

func TestEndsAndNeighbours(t *testing.T) {
	search(t, trees.Small, 1,
		"1 2: Min | Store 0; Delete 1",
		"1: Max | Store 2; Delete 1",
		"0 1: Min | Delete 0",
		"0 2: Ceiling 1 | Store 1; Swap 2", // it reads two leaves
		"0 2 3: Ceiling 1 | Rekey 2 1",
		"0 2: Floor 3 | Store 3; Delete 2",
		"1: Floor 2 | Store 2; Swap 1",
		"0 1: PopMin | PopMin",
		"1 2: PopMin | Store 0; Swap 1",
		"0 1 2: PopMax | popMax; max",
		"0 1 2: backward 3 | Delete 1; Swap 0",
	)
}

func TestPhantoms(t *testing.T) {
	search(t, trees.Small, 1,
		": claim 1 2 | claim 2 1",
		"0 3: claim 1 2 | claim 2 1",
		"0 2: Delete 2; claim 1 3 | claim 3 1",
		"0 3: range 1 3 | Store 1; Store 2",
		"0 2: range 0 3 | Rekey 2 1",
	)
}

func TestClear(t *testing.T) {
	search(t, trees.Small, 2,
		"0: Clear | Swap 0; Load 0",
		"0: drain | Swap 0",
		"0: set+clear 0 | Load 0",
		"0: set+clear 0 | Min",
	)
	search(t, trees.Small, 1,
		"0: drain | Store 1",
		"0 1: drain | PopMin",
		"0: Clear; Store 1 | set 2",
		"0 1: view | clear; Store 1",
	)
}

func TestSampled(t *testing.T) {
	t.Run("small", func(t *testing.T) { schedtest.SampleObject(t, trees.Small, 50, nil) })
	t.Run("large", func(t *testing.T) { schedtest.SampleObject(t, trees.Large, 20, nil) })
}

type intMap = *ordered.Map[int, int]

func filled(keys ...int) intMap {
	m := ordered.New[int, int]()
	for _, key := range keys {
		m.Store(key, 0)
	}
	return m
}

func explore(t *testing.T, name string, preemptions int, newCase func() schedtest.Case) {
	t.Run(name, func(t *testing.T) {
		schedtest.Explore(t, schedtest.WithSections.Apply(schedtest.Program{New: newCase}), preemptions)
	})
}

func atomically(f func(*mcas.Tx)) {
	_ = mcas.Atomically(func(tx *mcas.Tx) error { f(tx); return nil }) // the body returns no error
}

// A sleeper that is not woken fails the run.
func TestSleeperOnAnEmptyRange(t *testing.T) {
	for name, write := range map[string]func(m intMap){
		"a store":       func(m intMap) { m.Store(5, 1) },
		"a transaction": func(m intMap) { atomically(func(tx *mcas.Tx) { m.Collection().Set(tx, 5, 1) }) },
		"a Rekey":       func(m intMap) { m.Rekey(9, 5) },
		"a Clear":       func(m intMap) { m.Clear(); m.Store(5, 1) },
		"a split":       func(m intMap) { m.Store(3, 0); m.Store(5, 1) },
		"a merge":       func(m intMap) { m.Delete(2); m.Store(5, 1) },
	} {
		explore(t, name, 1, func() schedtest.Case {
			m := filled(1, 2, 9)
			var err error
			sleep := func() {
				err = mcas.Atomically(func(tx *mcas.Tx) error {
					for range m.Collection().Range(tx, 4, 7) {
						return nil
					}
					return mcas.ErrRetry
				})
			}
			return schedtest.Case{Threads: []func(){sleep, func() { write(m) }}, Check: func() error { return err }}
		})
	}
}

// Keys 2 and 6 stay, while the tree grows or shrinks. No value but 0 is ever committed.
func TestLoopYieldsWhatStays(t *testing.T) {
	for name, write := range map[string]func(m intMap){
		"splits": func(m intMap) { m.Store(1, 0); m.Store(5, 0) },
		"merges": func(m intMap) { m.Delete(4); m.Delete(0); m.Store(4, 0) },
		"a Clear": func(m intMap) {
			atomically(func(tx *mcas.Tx) {
				m.Collection().Set(tx, 2, 1)
				m.Collection().Set(tx, 4, 1)
				m.Collection().Clear(tx)
			})
		},
	} {
		for direction, loop := range map[int]func(intMap) iter.Seq2[int, int]{1: intMap.All, -1: intMap.Backward} {
			explore(t, fmt.Sprint(name, " by ", direction), 1, func() schedtest.Case {
				m, yielded, sum := filled(0, 2, 4, 6), []int{}, 0
				iterate := func() {
					for key, v := range loop(m) {
						yielded = append(yielded, key*direction)
						sum += v
					}
				}
				return schedtest.Case{Threads: []func(){iterate, func() { write(m) }}, Check: func() error {
					inOrder := slices.IsSorted(yielded) && len(slices.Compact(slices.Clone(yielded))) == len(yielded)
					complete := m.Len() == 0 || slices.Contains(yielded, 2*direction) && slices.Contains(yielded, 6*direction)
					if !inOrder || !complete || sum != 0 {
						return fmt.Errorf("it yielded %v, and values that sum to %d", yielded, sum)
					}
					return nil
				}}
			})
		}
	}
}

// Both halves of a key are the same, and not zero. A copy can be stopped between them.
func TestCompareSeesNoTornKey(t *testing.T) {
	type key [2]int
	type keyMap = *ordered.Map[key, struct{}]
	for name, read := range map[string]func(m keyMap){
		"Load":    func(m keyMap) { m.Load(key{5, 5}) },
		"Ceiling": func(m keyMap) { m.Ceiling(key{5, 5}) },
		"Get":     func(m keyMap) { atomically(func(tx *mcas.Tx) { m.Collection().Get(tx, key{5, 5}) }) },
	} {
		for change, write := range map[string]func(m keyMap){
			"a split": func(m keyMap) { m.Store(key{3, 3}, struct{}{}) },
			"a merge": func(m keyMap) { m.Delete(key{4, 4}) },
		} {
			explore(t, name+" and "+change, 1, func() schedtest.Case {
				var err error
				m := ordered.NewFunc[key, struct{}](func(a, b key) int {
					if a[0] != a[1] || b[0] != b[1] || a[0] == 0 || b[0] == 0 {
						err = fmt.Errorf("compare was given %v and %v", a, b)
					}
					return cmp.Compare(a[0], b[0])
				})
				for _, n := range []int{1, 2, 9} {
					m.Store(key{n, n}, struct{}{})
				}
				if change == "a merge" {
					m.Rekey(key{2, 2}, key{4, 4})
				}
				return schedtest.Case{Threads: []func(){func() { read(m) }, func() { write(m) }}, Check: func() error { return err }}
			})
		}
	}
}
