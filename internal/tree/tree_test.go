package tree

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/table"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/internal/txlog"
	"github.com/lmcas/lmcas/mcas"
)

type (
	intTree = Tree[int, int]
	intLeaf = leaf[int, int, entry[int, int]]
)

func newIntTree() *intTree { return New[int, int]("tree", Natural[int]()) }

func store(t *intTree, key int) {
	t.Change(key, func(int, bool) (int, table.Verdict) { return key + 1, table.Put })
}

func remove(t *intTree, key int) {
	t.Change(key, func(int, bool) (int, table.Verdict) { return 0, table.Remove })
}

func needOrdinaryTuning(t *testing.T) {
	if sched.Enabled {
		t.Skip("nodes are tiny in this build")
	}
}

// twoLevels is enough keys for a tree in which branches split and merge.
const twoLevels = 4 * mostChildren * slotCount

func TestShapeStaysSoundAsItGrowsAndShrinks(t *testing.T) {
	n := max(testutil.Scale(90_000), twoLevels)
	tree, tallest := newIntTree(), 0
	for _, change := range []func(*intTree, int){store, remove} {
		for i, key := range rand.New(rand.NewPCG(1, uint64(tallest))).Perm(n) {
			change(tree, key)
			if i%(n/8) == 0 || tree.Len(nil) < 100 {
				s := check(t, tree, true)
				tallest = max(tallest, s.height)
				if s.keys > 100 && s.fill() < 0.2 {
					t.Fatalf("%d keys have %d leaves", s.keys, len(s.leaves))
				}
			}
		}
	}
	if s := check(t, tree, true); tallest < 1+oneIf(n > 80_000) || s.height != 0 || len(s.leaves) != 1 {
		t.Errorf("it grew to height %d, and is left with %d leaves", tallest, len(s.leaves))
	}
}

func TestKeysThatArriveInOrderFillTheirLeaves(t *testing.T) {
	needOrdinaryTuning(t)
	const far = 1 << 20
	for name, keyAt := range map[string]func(i int) int{
		"ascending":       func(i int) int { return i },
		"descending":      func(i int) int { return -i },
		"below a last":    func(i int) int { return i + oneIf(i == 0)*far },
		"above a first":   func(i int) int { return -i - oneIf(i == 0)*far },
		"in five streams": func(i int) int { return i%5*far + i },
		"nearly in order": func(i int) int { return i ^ oneIf(i/2%8 == 0) },
	} {
		tree := newIntTree()
		for i := range twoLevels {
			store(tree, keyAt(i))
		}
		if s := check(t, tree, true); s.fill() < 0.8 {
			t.Errorf("%s: leaves are %.0f%% full", name, 100*s.fill())
		}
	}
}

// For one length of the ascent, the descent starts at the end of a leaf that it has just left.
func TestKeysThatTurnRoundStillFillHalfTheirLeaves(t *testing.T) {
	needOrdinaryTuning(t)
	const far = 1 << 20
	for ascent := range 2 * slotCount {
		tree := newIntTree()
		for i := range ascent {
			store(tree, i)
		}
		for i := range 40 * slotCount {
			store(tree, far-i)
		}
		if s := check(t, tree, true); s.fill() < 0.45 {
			t.Errorf("after %d ascending keys, leaves are %.0f%% full", ascent, 100*s.fill())
		}
	}
}

func TestOneKeyThatComesAndGoesReshapesAtMostOnce(t *testing.T) {
	needOrdinaryTuning(t)
	for size := range 3 * slotCount {
		for _, key := range []int{-1, size | 1, 2 * size} {
			for _, gone := range []int{0, size / 2, size * 3 / 4} {
				tree := newIntTree()
				for i := range size {
					store(tree, 2*i)
				}
				for i := range gone {
					remove(tree, 2*i)
				}
				store(tree, key)
				top := &cell.Load(&tree.root).top
				remove(tree, key)
				settled := top.Cell.Head()
				for range 3 {
					store(tree, key)
					remove(tree, key)
				}
				if top.Cell.Head() != settled {
					t.Fatalf("key %d keeps reshaping a tree of %d keys less %d", key, size, gone)
				}
			}
		}
	}
}

func TestPoppingLeavesNoEmptyLeaves(t *testing.T) {
	for _, d := range []Direction{Up, Down} {
		tree := newIntTree()
		for i := range testutil.Scale(200_000) { // a queue, whose keys never return
			store(tree, i*d.stride())
			if i >= 100 {
				if key, _, _ := tree.PopAlone(d); key != (i-100)*d.stride() {
					t.Fatalf("pop %d gives %d", i-100, key)
				}
			}
			if i%97 != 0 {
				continue
			}
			if s := check(t, tree, true); slices.ContainsFunc(s.leaves, func(l intLeaf) bool { return l.count == 0 }) {
				t.Fatalf("%d keys have %d leaves, and some are empty", s.keys, len(s.leaves))
			}
		}
	}
}

func atomically(f func(*txlog.Handle) error) error {
	return mcas.Atomically(func(tx *mcas.Tx) error { return f((*txlog.Handle)(unsafe.Pointer(tx))) })
}

// Work is counted in comparisons, which every visit to a leaf makes.
func TestLargeRunsStayLinear(t *testing.T) {
	work := func(n, most int) (comparisons int) {
		tree := New[int, int]("tree", By(func(a, b int) int {
			if comparisons++; comparisons > most {
				t.Fatalf("%d keys take over %d comparisons", n, most)
			}
			return cmp.Compare(a, b)
		}))
		txlog.Run(func(h *txlog.Handle) {
			for _, key := range rand.New(rand.NewPCG(1, 2)).Perm(n) {
				tree.Set(h, key, key+1)
			}
		})
		if s := check(t, tree, true); s.keys != n {
			t.Fatalf("%d keys of %d are there", s.keys, n)
		}
		txlog.Run(func(h *txlog.Handle) {
			for i := range n {
				if key, _, _, _ := tree.Pop(h, Up); key != i {
					t.Fatalf("pop %d gives %d", i, key)
				}
			}
		})
		check(t, tree, true)
		return comparisons
	}
	n := max(testutil.Scale(100_000), 10_000)
	few := work(n/50, math.MaxInt)
	work(n, 2*50*few)
}

// A commit keeps only its first writes in place, and a box is slower to read.
func TestTidyingPutsALargeRunsNodesBackInPlace(t *testing.T) {
	needOrdinaryTuning(t)
	if !cell.InPlace {
		t.Skip("this build has only boxes")
	}
	tree := newIntTree()
	var untidy []int
	txlog.Run(func(h *txlog.Handle) {
		for _, key := range rand.New(rand.NewPCG(1, 2)).Perm(20_000) {
			if tree.Set(h, key, key+1) {
				untidy = append(untidy, key)
			}
		}
	})
	boxedBefore := check(t, tree, true).boxed
	for _, key := range untidy {
		tree.Tidy(key)
	}
	if s := check(t, tree, true); boxedBefore < len(s.leaves)/2 || s.boxed > len(s.leaves)/20 {
		t.Errorf("of %d leaves, %d had boxes, and %d still have", len(s.leaves), boxedBefore, s.boxed)
	}
}

func TestAbandonedRunLeavesTheShapeAsItWas(t *testing.T) {
	errAbandon := errors.New("abandon")
	tree := newIntTree()
	for key := range 500 {
		store(tree, 16*key)
	}
	before := check(t, tree, true)
	err := atomically(func(h *txlog.Handle) error {
		for key := range twoLevels {
			tree.Set(h, key, 0)
		}
		for range twoLevels - 10 {
			tree.Pop(h, Up)
		}
		return errAbandon
	})
	if after := check(t, tree, true); err != errAbandon || !slices.Equal(after.leaves, before.leaves) {
		t.Errorf("error %v; %d leaves have become %d", err, len(before.leaves), len(after.leaves))
	}
}

// A slow run extends a branch that it read before others extended it.
func TestRunsDoNotShareSpareRoom(t *testing.T) {
	tree := newIntTree()
	store(tree, 0)
	for key := 1; key < 8*slotCount; key++ {
		before := cell.Load(&cell.Load(&tree.root).top.Var)
		store(tree, key)
		extended(before, -1, unsafe.Pointer(newLeaf[intLeaf]()))
		check(t, tree, true)
	}
}

func TestShapeStaysSoundAmongManyWriters(t *testing.T) {
	testutil.Procs(t, 4)
	tree, steps := newIntTree(), max(testutil.Scale(60_000), twoLevels)
	testutil.Parallel(4, func(_ int, random *rand.Rand) {
		for i := range steps {
			switch key := random.IntN(twoLevels); {
			case i%16 == 0:
				tree.PopAlone(i%32 == 0)
			case i*4/steps%2 == 0:
				store(tree, key)
			default:
				remove(tree, key)
			}
		}
	})
	check(t, tree, true)
}

func TestInconsistentCompareNeitherHangsNorDamages(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, broken := range map[string]func(a, b int) int{
		"less":     func(a, b int) int { return -1 },
		"greater":  func(a, b int) int { return 1 },
		"equal":    func(a, b int) int { return 0 },
		"reversed": func(a, b int) int { return b - a },
		"circular": func(a, b int) int { return int(int8(a - b)) },
		"random":   func(a, b int) int { return random.IntN(3) - 1 },
	} {
		compare := cmp.Compare[int]
		tree := New[int, int]("tree", By(func(a, b int) int { return compare(a, b) }))
		for key := range twoLevels / 2 {
			store(tree, key)
		}
		compare = broken
		for i := range 1000 {
			key, d := random.IntN(twoLevels), Direction(i%16 < 8)
			call := []func(){
				func() { store(tree, key) },
				func() { remove(tree, key) },
				func() { tree.Lookup(nil, key) },
				func() { tree.Rekey(key, key+1) },
				func() { tree.PopAlone(d) },
				func() { tree.First(nil, From(key, d)) },
				func() { tree.Loop(nil, From(key, d))(func(int, int) bool { return true }) },
				func() {
					txlog.Run(func(h *txlog.Handle) {
						tree.Loop(h, Between(key, key+50))(func(key, value int) bool { return !tree.Set(h, key, value) && tree.Len(h) < twoLevels })
					})
				},
			}[i%8]
			func() {
				defer func() {
					if cause := recover(); cause != nil && fmt.Sprint(cause) != "tree: the compare function is inconsistent, or a key has been changed" {
						t.Fatalf("%s: %v", name, cause)
					}
				}()
				call()
			}()
		}
		check(t, tree, false)
	}
}

func TestLargestLeafIsKeptInPlace(t *testing.T) {
	type value [largestInSlot - 8]byte
	v := newLeaf[leaf[int64, value, entry[int64, value]]]()
	if place, _ := v.Glance(); isLarge[int64, value]() || cell.InPlace && place == nil {
		t.Error("its entries are behind pointers, or it has no place")
	}
}

// The loop removes the key after each that it is given, and at last clears the tree.
func TestLoopGoesOnInTheTreeAsItThenIs(t *testing.T) {
	const last = 4 * slotCount
	for _, run := range []func(func(*txlog.Handle)){txlog.Run, func(direct func(*txlog.Handle)) { direct(nil) }} {
		tree, want := newIntTree(), 0
		for key := range 2 * last {
			store(tree, key)
		}
		run(func(h *txlog.Handle) {
			for key := range tree.Loop(h, Whole[int](Up)) {
				want += 2
				switch {
				case key != want-2 || key > last:
					t.Fatalf("it yields %d, not %d", key, want-2)
				case key == last:
					tree.Clear(h)
				case h == nil:
					remove(tree, key+1)
				default:
					tree.Delete(h, key+1)
				}
			}
		})
		if want != last+2 {
			t.Errorf("it ends before %d", want)
		}
	}
}
