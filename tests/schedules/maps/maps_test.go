//go:build lmcas_sched

package maps

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/lmcas/lmcas/container/skiplist"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/tests/internal/objects/entries"
	"github.com/lmcas/lmcas/tests/internal/objects/maps"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
	"github.com/lmcas/lmcas/tests/internal/schedtest/maptest"
)

func TestMain(m *testing.M) { schedtest.Main(m) }

var (
	fenced   = schedtest.Setting{Name: "fenced"}
	unfenced = schedtest.Setting{Name: "unfenced", Kernel: sched.Kernel{Fences: true}}
)

func TestWRRM(t *testing.T) {
	for _, s := range []schedtest.Setting{fenced, unfenced} {
		maptest.Explore(t, maps.WRRM, s, 3, []string{"All"},
			"0: Store 1; Delete 0; Store 2 | All; Load 0",
			"0: Store 1 | Store 2; Len",
			": Store 1 | Update 1 2; Clear",
			"0: CompareAndSwap 0 1 | CompareAndDelete 0 1; LoadOrStore 0",
			"0: Load 0 | Load 0 | Store 0; Store 0", // the readers share one hazard pointer
		)
	}
	t.Run("sampled", func(t *testing.T) { schedtest.SampleObject(t, maps.WRRM, 200, nil) })
}

func TestWRRMLookupsAreWaitFree(t *testing.T) {
	schedtest.Harass(t, 30, func() (victim, rival func()) {
		var m wrrm.Map[int, int]
		m.Store(0, 0)
		return func() { m.Load(0) }, func() { m.Store(1, 1) }
	})
}

func TestMichael(t *testing.T) {
	maptest.Explore(t, maps.Michael, fenced, 2, nil,
		": Store 0 | Store 0",
		"0: Delete 0 | Store 1", // after it
		"0 1: Delete 0 | Delete 1",
		"0: Delete 0 | Delete 0",
		"0 1: Load 1 | Delete 0; Store 2; Store 0", // a node comes back
		"0 2: Store 1 | Delete 0; Store 3",         // in another list, under a writer
		"0 1 2: Load 2 | Delete 0; Delete 1; Store 3",
	)
	t.Run("sampled", func(t *testing.T) { schedtest.SampleObject(t, maps.Michael, 60, nil) })
}

// The skip list and package hashmap are not here, since they reuse no nodes.
func TestStallsWhileMemoryIsReused(t *testing.T) {
	onEachKey := func(methods ...string) (ops []entries.Op) {
		for _, method := range methods {
			for key := range len(entries.Table{}) {
				ops = append(ops, entries.Op{Method: method, Key: key, Value: 9})
			}
		}
		return ops
	}
	churn := func(random *rand.Rand) entries.Op {
		method := []string{"Store", "Delete"}[random.IntN(2)]
		return entries.Op{Method: method, Key: random.IntN(len(entries.Table{})), Value: byte(1 + random.IntN(8))}
	}
	hashed, copied := maps.Michael, maps.WRRM
	hashed.Random, copied.Random = churn, churn
	t.Run("Michael's lookups", func(t *testing.T) { schedtest.SampleStalls(t, hashed, 100, onEachKey("Load")...) })
	t.Run("Michael's writes", func(t *testing.T) { schedtest.SampleStalls(t, hashed, 80, onEachKey("Store", "Delete")...) })
	t.Run("wrrm", func(t *testing.T) { schedtest.SampleStalls(t, copied, 120, onEachKey("Load", "All", "Swap")...) })
}

func TestSkipList(t *testing.T) {
	// The last three walk each level, and would fail or hang on a node that had left.
	quiet := []string{"All", "Max", "PopMin", "Delete 3", "Delete 1"}
	maptest.Explore(t, maps.SkipList, schedtest.WithSections, 3, quiet,
		": Store 1 | Store 1",
		"0: Store 1 | Store 3", // the list grows a level
		"1: Delete 1 | Store 2",
		"1: Delete 1 | Store 1",
		"0 1: PopMin | PopMin",
		"1: PopMin | Store 0; Store 1",
		"2: Ceiling 1 | Store 1; Store 2; Delete 1",
		"0: Floor 1 | Store 1; Store 0",
	)
	maptest.Explore(t, maps.SkipList, schedtest.TwoK, 2, quiet,
		"0 1 3: Delete 1 | Delete 3",
		"0 1 3: Load 3; Max | Delete 1; Store 1",
		"0 1: Rekey 1 3 | Store 2",
		"0 3: Rekey 3 1 | Store 2",
		"0 3: Rekey 3 1 | Rekey 0 1",
		"0 1: Rekey 0 2 | Delete 1; Min",
		"1 2: Rekey 1 3 | Load 3; Load 1; Store 1",
	)
	t.Run("sampled", func(t *testing.T) { schedtest.SampleObject(t, maps.SkipList, 300, schedtest.NothingRetired) })
}

// Keys 0 and 3 stay, while the others come and go.
func TestIteratorsYieldWhatStays(t *testing.T) {
	schedtest.Explore(t, schedtest.Program{New: func() schedtest.Case {
		m, yields := new(skiplist.Map[int, int]), map[int]int{}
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
}
