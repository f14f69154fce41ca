package tree

import (
	"math"
	"testing"

	"github.com/lmcas/lmcas/internal/cell"
)

// A survey is of a quiet tree.
type survey struct {
	leaves []intLeaf
	height int
	keys   int
	boxed  int // leaves
}

func (s survey) fill() float64 { return float64(s.keys) / float64(len(s.leaves)*slotCount) }

// check surveys a tree, and fails unless it is sound. If sorted is false, it ignores the keys.
func check(t *testing.T, tree *intTree, sorted bool) (s survey) {
	t.Helper()
	g := cell.Load(&tree.root).generation
	if g == nil {
		return s
	}
	var bounds []int
	var descend func(b branch[int], height, fewest int)
	descend = func(b branch[int], height, fewest int) {
		if n := len(b.children); b.height != height || n != len(b.bounds)+1 || n < fewest || n > mostChildren {
			t.Fatalf("a branch at height %d has %d children and %d bounds, and says that it is at %d", height, n, len(b.bounds), b.height)
		}
		for i, child := range b.children {
			if i > 0 {
				bounds = append(bounds, b.bounds[i-1])
			}
			if height > 0 {
				descend(cell.Load(b.child(i)), height-1, fewestChildren)
			} else {
				v := (*cell.Var[intLeaf])(child)
				place, _ := v.Glance()
				s.leaves, s.boxed = append(s.leaves, cell.Load(v)), s.boxed+oneIf(place == nil)
			}
		}
	}
	top := cell.Load(&g.top.Var)
	s.height = top.height
	descend(top, top.height, 1+oneIf(top.height > 0))
	for i, l := range s.leaves {
		low, high := math.MinInt, math.MaxInt
		if i > 0 {
			low = bounds[i-1]
		}
		if i < len(bounds) {
			high = bounds[i]
		}
		if !l.live || l.hasLow != (i > 0) || l.hasHigh != (i < len(bounds)) ||
			l.hasLow && l.low != (entry[int, int]{key: low}) || l.hasHigh && l.high != (entry[int, int]{key: high}) {
			t.Fatalf("leaf %d, between %d and %d, is %+v", i, low, high, l)
		}
		for at, e := range l.slots {
			if at >= l.len() && e != (entry[int, int]{}) || at < l.len() && sorted && (e.key < low || e.key >= high || e.value != e.key+1) {
				t.Fatalf("slot %d is wrong in %+v", at, l)
			}
			low = e.key + 1
		}
		s.keys += l.len()
	}
	if n := tree.Len(nil); n != s.keys {
		t.Fatalf("the count is %d for %d keys", n, s.keys)
	}
	return s
}
