package table

import (
	"testing"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/internal/txlog"
)

func TestItResizesALittleAtATime(t *testing.T) {
	needOrdinaryTuning(t)
	m, n := filled(1), testutil.Scale(100_000)
	for _, verdict := range []Verdict{Put, Remove} {
		for key := range n {
			before := int(shapeOf(m).buckets)
			m.Write(key, key, verdict)
			after, count := int(shapeOf(m).buckets), key+1
			if verdict == Remove {
				count = n - count
			}
			const lag = 30 * lookEvery // which no look breaks once in 10^13
			if max(after-before, before-after) > mostBatches*batchSteps || count > 5*after+lag || 2*after > count+lag {
				t.Fatalf("%d keys take it from %d buckets to %d", count, before, after)
			}
		}
	}
	if s := shapeOf(m); len(s.segments) > int(s.buckets)+1 {
		t.Errorf("%d buckets are left, and %d segments", s.buckets, len(s.segments))
	}
}

func TestOneKeyComingAndGoingResizesNothing(t *testing.T) {
	needOrdinaryTuning(t)
	m := filled(1)
	for key := 1; key < 400; key++ {
		m.Write(key, 0, Put)
		tidy(m.small())
		g := cell.Load(&m.root).generation
		head := g.shape.Cell.Head()
		for _, verdict := range []Verdict{Remove, Put} {
			m.Write(key, 0, verdict)
			tidy(m.small())
		}
		if g.shape.Cell.Head() != head {
			t.Fatalf("key %d changes the shape", key)
		}
	}
}

func TestLargeRunResizesInItsOwnLog(t *testing.T) {
	needOrdinaryTuning(t)
	n := testutil.Scale(100_000)
	for _, before := range []int{0, 1000} {
		m := filled(before)
		txlog.Run(func(h *txlog.Handle) {
			for key := range n {
				m.Set(h, key, key)
			}
			if named := len(h.Log().Entries()); named > n/3 {
				t.Errorf("%d keys name %d variables", n, named)
			}
		})
		if c := audit(t, m); len(c.entries) != n || c.longest > 3*longChain {
			t.Errorf("%d keys, and a chain of %d", len(c.entries), c.longest)
		}
		txlog.Run(func(h *txlog.Handle) {
			for range n - 10 {
				m.AllIn(h, func(key, _ int) bool { m.Delete(h, key); return false })
			}
		})
		if c, s := audit(t, m), shapeOf(m); len(c.entries) != 10 || s.buckets > 500 {
			t.Errorf("a run that drains it leaves %d keys in %d buckets", len(c.entries), s.buckets)
		}
	}
}

func TestNoBoxOutlastsARunThatFillsIt(t *testing.T) {
	needOrdinaryTuning(t)
	if !cell.InPlace {
		t.Skip("in this build, each value has a box")
	}
	inPlace := func(m *ints) bool {
		place, _ := m.root.Glance()
		return place != nil
	}
	large, small, others := new(ints), new(ints), make([]cell.Var[int], 200)
	var hooks []func()
	txlog.Run(func(h *txlog.Handle) {
		for i := range others { // which use up the run's places
			txlog.Set(h, &others[i], 1)
		}
		small.Set(h, 0, 0)
		for key := range 5000 {
			if hook := large.Set(h, key, key); hook != nil {
				hooks = append(hooks, hook)
			}
		}
	})
	if inPlace(large) || inPlace(small) {
		t.Fatal("the run has needed no boxes")
	}
	for _, hook := range hooks {
		hook()
	}
	small.Write(0, 1, Put)
	if place, _ := cell.Load(&large.root).shape.Glance(); place == nil || !inPlace(large) || !inPlace(small) {
		t.Error("a root or a shape is still in a box")
	}
	s := shapeOf(large)
	for index := range uint64(s.buckets) {
		if place, _ := variableAt[intBucket](s.segments, index).Glance(); place == nil {
			t.Fatalf("bucket %d of %d is still in a box", index, s.buckets)
		}
	}
	if n := len(audit(t, large).entries); n != 5000 {
		t.Errorf("%d keys are left", n)
	}
}

// Looks are by chance, and no key may follow the last removals. With one look in lookEvery
// throughout, one table in fifty would keep more buckets.
func TestDrainedTableEndsSmall(t *testing.T) {
	needOrdinaryTuning(t)
	const n = 5000
	for range testutil.Scale(200) {
		m := filled(n)
		for key := range n - 1 {
			m.Write(key, 0, Remove)
		}
		if buckets := shapeOf(m).buckets; buckets > 2*stripedFrom {
			t.Fatalf("one key has %d buckets", buckets)
		}
	}
}
