//go:build lmcas_sched

package table

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/tests/internal/objects/entries"
	"github.com/lmcas/lmcas/tests/internal/objects/tables"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
	"github.com/lmcas/lmcas/tests/internal/schedtest/maptest"
)

func TestMain(m *testing.M) { schedtest.Main(m) }

// In this build a bucket has one slot. The table has a bucket for each key, and stripes from three on.

// search explores each program, and freezes each of its threads. The keys that are there
// at the start are spread if they end in a plus sign.
func search(t *testing.T, object tables.Object, preemptions int, programs ...string) {
	for _, text := range programs {
		ops := maptest.Ops(strings.Replace(text, "+:", ":", 1), "All", "Len", "audit")
		if strings.Contains(text, "+:") {
			ops.Before = append(ops.Before, entries.Op{Method: "crowd"})
		}
		maptest.SearchAndFreeze(t, object, text, ops, preemptions)
	}
}

func TestOneBucket(t *testing.T) {
	search(t, tables.Small, 2,
		": LoadOrStore 0 | LoadOrStore 0",
		"0: Compute 0 | Compute 0",
		"0: LoadAndDelete 0 | Swap 0",
		"0: Load 0 | Delete 0; Store 3", // its slot goes to another key
		"0 3: Load 3 | Delete 0",        // it moves from the chain to the slot
		"0: Swap 0 | exchange 0 0",
	)
	search(t, tables.Large, 2, "0: Load 0 | Delete 0; Store 3")
	search(t, tables.Small, 1, "0: LoadOrStore 0 | Delete 0; Store 3")
}

func TestSplitsAndMerges(t *testing.T) {
	search(t, tables.Small, 2,
		"1: Load 1 | Store 0",
		"1: get 1 | Store 0",
		"0 1: Load 1 | Delete 0",
		"0 1: get 1 | Delete 0",
	)
	search(t, tables.Large, 1, "1: Load 1 | Store 0") // by the general path
	search(t, tables.Small, 1,
		"1: Swap 1 | Store 0",
		"0 1: Swap 1 | Delete 0",
		"1: LoadAndDelete 1 | Store 0",
		"1: set 1 | Store 0",
		"0: Store 1 | Store 2",
		"0 1 2: Delete 1 | Delete 2",
		"0 1: Store 2 | Delete 1",                 // a split meets a merge
		"0 1: Swap 1 | Delete 0; Store 0; Load 1", // its segment is dropped, and another made
		"0 1: exchange 1 2 | Store 3; Delete 3",
		"0 1: audit | Store 2; Delete 0",
		"0 1: view | Store 2; Delete 0",
		"0 1 2: view | Delete 2; exchange 0 1",
		"0: fill | Store 1; Load 2", // a run splits in its own log
		"0: fill | fill",
		"0 1 2: Store 3 | Store 3", // the count is striped
		"1: Swap 1 | Store 0; Load 1",
	)
}

func TestClear(t *testing.T) {
	search(t, tables.Small, 2,
		"0: Clear | Swap 0; Load 0",
		"0: drain | Swap 0",
		"0: set+clear 0 | Load 0",
		"0: set+clear 0 | CompareAndDelete 0 2",
	)
	search(t, tables.Small, 1,
		"0: drain | Store 1",
		"0 1: drain | LoadAndDelete 1",
		"0: Clear; Store 1 | set 2",
		"0 1: view | clear; Store 1",
		"0: set+clear 3 | LoadOrStore 3",
		"0: set+clear 0 | get 0",
		"0: clear; get 0 | Swap 0; Load 0",
		": clear; set 1 | Store 0; Clear",
		"0+: drain | Swap 0",
		"0+: set+clear 0 | Load 0",
	)
}

func TestSpreading(t *testing.T) {
	search(t, tables.Small, 2,
		"0+: Compute 0 | Compute 0",
		"0+: set+delete 0 | Load 0",
		"0+: LoadAndDelete 0 | Swap 0",
	)
	search(t, tables.Small, 1,
		"0: crowd 0 | Swap 0; Load 0",
		"0: crowd 0 | Store 1",
		"0 3: crowd 0 | view",
		"0: Compute 0 | Compute 0; Compute 0; Compute 0",
		"0+: Swap 0 | Delete 0; LoadOrStore 0",
		"0 3+: exchange 0 3 | view",
		"0 3+: exchange 0 3 | Swap 3",
		"0 2+: Swap 2 | Store 1; Store 3", // its link moves in a split
	)
	search(t, tables.Large, 1, "0: crowd 0 | Swap 0; Load 0")
}

func TestSampled(t *testing.T) {
	t.Run("small", func(t *testing.T) { schedtest.SampleObject(t, tables.Small, 60, nil) })
	t.Run("large", func(t *testing.T) { schedtest.SampleObject(t, tables.Large, 20, nil) })
}

func filled(keys ...int) *hashmap.Map[int, int] {
	m := new(hashmap.Map[int, int])
	for _, key := range keys {
		m.Store(key, 0)
	}
	return m
}

// A sleeper that is not woken fails the run.
func TestSleeperFollowsItsKey(t *testing.T) {
	for name, write := range map[string]func(m *hashmap.Map[int, int]){
		"a store":   func(m *hashmap.Map[int, int]) { m.Store(2, 1) },
		"a removal": func(m *hashmap.Map[int, int]) { m.Delete(2) },
		"a Clear":   func(m *hashmap.Map[int, int]) { m.Clear() },
		"a split":   func(m *hashmap.Map[int, int]) { m.Store(3, 0); m.Store(2, 1) },
		"a merge":   func(m *hashmap.Map[int, int]) { m.Delete(1); m.Store(2, 1) },
	} {
		t.Run(name, func(t *testing.T) {
			schedtest.Explore(t, schedtest.WithSections.Apply(schedtest.Program{New: func() schedtest.Case {
				m := filled(1, 2)
				var err error
				sleep := func() {
					err = mcas.Atomically(func(tx *mcas.Tx) error {
						if v, ok := m.Collection().Get(tx, 2); ok && v == 0 {
							return mcas.ErrRetry
						}
						return nil
					})
				}
				return schedtest.Case{Threads: []func(){sleep, func() { write(m) }}, Check: func() error { return err }}
			}}), 1)
		})
	}
}

// Keys 0 and 3 stay, while the table grows or shrinks. No value but 0 is ever committed.
func TestLoopYieldsWhatStays(t *testing.T) {
	for name, write := range map[string]func(m *hashmap.Map[int, int]){
		"splits": func(m *hashmap.Map[int, int]) { m.Store(4, 0); m.Store(5, 0); m.Store(7, 0) },
		"merges": func(m *hashmap.Map[int, int]) { m.Delete(1); m.Delete(2) },
		"both":   func(m *hashmap.Map[int, int]) { m.Delete(1); m.Delete(2); m.Store(1, 0) },
		"a refill": func(m *hashmap.Map[int, int]) {
			_ = mcas.Atomically(func(tx *mcas.Tx) error { // the body returns no error
				m.Collection().Delete(tx, 3)
				m.Collection().Clear(tx)
				m.Collection().Set(tx, 0, 0)
				m.Collection().Set(tx, 3, 0)
				return nil
			})
		},
		"a Clear": func(m *hashmap.Map[int, int]) {
			_ = mcas.Atomically(func(tx *mcas.Tx) error { // the body returns no error
				m.Collection().Set(tx, 3, 1)
				m.Collection().Clear(tx)
				return nil
			})
		},
	} {
		t.Run(name, func(t *testing.T) {
			schedtest.Explore(t, schedtest.WithSections.Apply(schedtest.Program{New: func() schedtest.Case {
				m, yields, sum := filled(0, 1, 2, 3), map[int]int{}, 0
				iterate := func() {
					for key, v := range m.All() {
						yields[key]++
						sum += v
					}
				}
				return schedtest.Case{Threads: []func(){iterate, func() { write(m) }}, Check: func() error {
					most := math.MinInt
					for _, n := range yields {
						most = max(most, n)
					}
					if most > 1 || sum != 0 || m.Len() > 0 && yields[0]+yields[3] != 2 {
						return fmt.Errorf("it yielded each key this often: %v, and values that sum to %d", yields, sum)
					}
					return nil
				}}
			}}), 1)
		})
	}
}
