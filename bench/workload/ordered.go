package workload

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"time"

	"github.com/tidwall/btree"

	"github.com/lmcas/lmcas/container/ordered"
)

const (
	ourTree    = "ordered"
	lockedTree = "RWMutex and tidwall/btree"
	rangeKeys  = 100
)

// A guardedTree is tidwall's Map, which compares its keys in line, and has no lock of its own.
type guardedTree[K cmp.Ordered] struct {
	sync.RWMutex
	tree btree.Map[K, int]
}

func (g *guardedTree[K]) load(key K) (int, bool) {
	g.RLock()
	value, ok := g.tree.Get(key)
	g.RUnlock()
	return value, ok
}

func (g *guardedTree[K]) store(key K, value int) {
	g.Lock()
	g.tree.Set(key, value)
	g.Unlock()
}

func (g *guardedTree[K]) delete(key K) {
	g.Lock()
	g.tree.Delete(key)
	g.Unlock()
}

var treeKinds = []mapKind{
	{ourTree, func() intMap {
		m := ordered.New[int, int]()
		return intMap{func(k int) int { return orNone(m.Load(k)) }, func(k int) { m.Store(k, k) }, func(k int) { m.Delete(k) }}
	}},
	{lockedTree, func() intMap {
		g := alone[guardedTree[int]]()
		return intMap{func(k int) int { return orNone(g.load(k)) }, func(k int) { g.store(k, k) }, func(k int) { g.delete(k) }}
	}},
}

// namedTreeKinds have a string for each number below n.
//
//go:noinline
func namedTreeKinds(n int) []mapKind {
	allNames := func() []string {
		names := make([]string, n)
		for i := range names {
			names[i] = fmt.Sprintf("user:%08x", uint32(i)*2_654_435_761)
		}
		return names
	}
	return []mapKind{
		{ourTree, func() intMap {
			m, names := ordered.New[string, int](), allNames()
			return intMap{func(k int) int { return orNone(m.Load(names[k])) }, func(k int) { m.Store(names[k], k) }, func(k int) { m.Delete(names[k]) }}
		}},
		{lockedTree, func() intMap {
			g, names := alone[guardedTree[string]](), allNames()
			return intMap{func(k int) int { return orNone(g.load(names[k])) }, func(k int) { g.store(names[k], k) }, func(k int) { g.delete(names[k]) }}
		}},
	}
}

func treeMixCase(keyType string, kinds []mapKind, x mix) Case {
	maps := make([]intMap, len(kinds))
	name := fmt.Sprintf("%s keys (%s), %d%% writes, %s", Grouped(x.keys), keyType, x.percentWrites, crowd(x.goroutines))
	c := duel(name, x.on(kinds[0], &maps[0]), x.on(kinds[1], &maps[1]))
	c.Release = func() { clear(maps) }
	return c
}

func shuffled(n int) []int { return rand.New(rand.NewPCG(1, 2)).Perm(n) }

// summingRanges checks each answer of sum, which adds the values of rangeKeys keys from the one given.
//
//go:noinline
func summingRanges(keys int, sum func(from int) int) state {
	r, wrong := newRandom(0), 0
	return state{only(func(n int) {
		for range n {
			if from := r.below(keys-rangeKeys, false); sum(from) != rangeKeys*from+rangeKeys*(rangeKeys-1)/2 {
				wrong++
			}
		}
	}), func(int) error { return expect("the count of wrong sums", wrong, 0) }}
}

//go:noinline
func rangeCase(keys int) Case {
	var m *ordered.Map[int, int]
	var g *guardedTree[int]
	fill := func() {
		if m == nil {
			m, g = ordered.New[int, int](), alone[guardedTree[int]]()
			for _, key := range shuffled(keys) {
				m.Store(key, key)
				g.store(key, key)
			}
		}
	}
	ours := func(from int) (sum int) {
		for _, value := range m.Range(from, from+rangeKeys) {
			sum += value
		}
		return sum
	}
	theirs := func(from int) (sum int) {
		g.RLock()
		g.tree.Ascend(from, func(key, value int) bool {
			if key >= from+rangeKeys {
				return false
			}
			sum += value
			return true
		})
		g.RUnlock()
		return sum
	}
	c := duel(fmt.Sprintf("a range of %d among %s keys", rangeKeys, Grouped(keys)),
		throughput(ourTree, 1, func() state { fill(); return summingRanges(keys, ours) }),
		throughput(lockedTree, 1, func() state { fill(); return summingRanges(keys, theirs) }))
	c.Release = func() { m, g = nil, nil }
	return c
}

// inserting times the filling of a new map, whatever the budget, and weighs it.
func inserting(kind mapKind, order func() []int) Contestant {
	return Contestant{kind.name, func(Budget) (Result, error) {
		keys := order()
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		m, start := kind.build(), time.Now()
		for _, key := range keys {
			m.store(key)
		}
		elapsed := time.Since(start)
		runtime.GC()
		runtime.ReadMemStats(&after)
		n, wrong := float64(len(keys)), 0
		for i := 0; i < len(keys); i += 16 {
			if m.load(keys[i]) != keys[i] {
				wrong++
			}
		}
		metrics := map[string]float64{Time: float64(elapsed) / n, memoryUsed: (float64(after.HeapAlloc) - float64(before.HeapAlloc)) / n}
		return Result{len(keys), metrics}, expect("the count of wrong values", wrong, 0)
	}}
}

// appendingTree uses tidwall's method for keys that are known to arrive in order.
var appendingTree = mapKind{"the same, by its Load for sorted keys", func() intMap {
	g := alone[guardedTree[int]]()
	return intMap{load: func(k int) int { return orNone(g.load(k)) }, store: func(k int) {
		g.Lock()
		g.tree.Load(k, k)
		g.Unlock()
	}}
}}

func insertionCases(keys int) []Case {
	random := func() []int { return shuffled(keys) }
	ascending := func() []int {
		order := make([]int, keys)
		for i := range order {
			order[i] = i
		}
		return order
	}
	name := fmt.Sprintf("insert %s keys in ", Grouped(keys))
	cases := []Case{
		duel(name+"random order", inserting(treeKinds[0], random), inserting(treeKinds[1], random)),
		duel(name+"ascending order", inserting(treeKinds[0], ascending), inserting(treeKinds[1], ascending), inserting(appendingTree, ascending)),
	}
	for i := range cases {
		cases[i].Ratios = append(cases[i].Ratios, Ratio{Ours: ourTree, Metric: memoryUsed}, Ratio{Ours: lockedTree, Metric: memoryUsed})
	}
	return cases
}

func orderedCases(grid Grid) (cases []Case) {
	for _, keys := range grid.Keys {
		for _, x := range []mix{{keys, 0, 1}, {keys, 0, 100}, {keys, 50, 1}, {keys, 50, 2}, {keys, 50, 100}} {
			cases = append(cases, treeMixCase("int", treeKinds, x))
		}
		for _, x := range []mix{{keys, 0, 1}, {keys, 50, 2}} {
			cases = append(cases, treeMixCase("string", namedTreeKinds(keys), x))
		}
		cases = append(cases, rangeCase(keys))
	}
	return append(cases, insertionCases(max(grid.Keys[len(grid.Keys)-1], 100_000))...)
}
