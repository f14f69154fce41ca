package histories

import (
	"flag"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/tests/internal/linear"
	"github.com/lmcas/lmcas/tests/internal/objects/collections"
	"github.com/lmcas/lmcas/tests/internal/objects/lists"
	"github.com/lmcas/lmcas/tests/internal/objects/maps"
	"github.com/lmcas/lmcas/tests/internal/objects/tables"
	"github.com/lmcas/lmcas/tests/internal/objects/trees"
	"github.com/lmcas/lmcas/tests/internal/objects/vars"
	"github.com/lmcas/lmcas/tests/internal/objects/words"
)

// TestMain makes every run the same, unless -rapid.seed says otherwise.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

func TestAgainstModels(t *testing.T) {
	for _, layout := range words.Layouts {
		check(t, string(layout), words.Object(layout))
	}
	check(t, "pair", words.Pair)
	check(t, "tagged", words.Tagged)
	check(t, "stack", lists.Stack)
	check(t, "queue", lists.Queue)
	check(t, "wrrm", maps.WRRM)
	check(t, "table", tables.Small)
	check(t, "table of large values", tables.Large)
	check(t, "table that resizes", tables.Resizing)
	check(t, "Michael's table", maps.Michael)
	check(t, "tree", trees.Small)
	check(t, "tree of large values", trees.Large)
	check(t, "tree that reshapes", trees.Reshaping)
	check(t, "skiplist", maps.SkipList)
	check(t, "collections", collections.Object)
	check(t, "collection.Bounded", collections.Queue)
	check(t, "collection.List", collections.List)
	check(t, "deques", lists.Deques)
	check(t, "bounded 1", lists.Bounded(1))
	check(t, "bounded 3", lists.Bounded(3))
	check(t, "deques at a block's edge", lists.AtEdge(lists.Deques))
	check(t, "bounded 33 at a block's edge", lists.AtEdge(lists.Bounded(33)))
	check(t, "vars", vars.Object)
	check(t, "wide vars", vars.Wide)
}

func check[S, I, O comparable](t *testing.T, name string, object linear.Object[S, I, O]) {
	t.Run(name+"/sequential", rapid.MakeCheck(func(t *rapid.T) {
		apply := object.New()
		var state S
		for _, seed := range rapid.SliceOfN(rapid.Uint64(), 1, 400).Draw(t, "operations") {
			op := object.Random(rand.New(rand.NewPCG(seed, 0)))
			var want O
			state, want = object.Step(state, op)
			if diff := cmp.Diff(want, apply(op)); diff != "" {
				t.Fatalf("%+v: %s", op, diff)
			}
		}
	}))

	t.Run(name+"/concurrent", func(t *testing.T) {
		// Only operations that overlap can show anything, and how many do is up to the
		// operating system. So go on for a while if there have been few.
		least, enough := uint64(testutil.Scale(500)), testutil.Scale(10_000)
		overlaps, seed := 0, uint64(0)
		for start := time.Now(); seed < least || overlaps < enough && time.Since(start) < time.Second/2; seed++ {
			history := object.Record(seed, 3, 16)
			if err := object.Check(history); err != nil {
				t.Fatal(err)
			}
			overlaps += linear.Overlaps(history)
		}
		t.Logf("%d histories, in which %d operations overlapped another", seed, overlaps)
	})
}
