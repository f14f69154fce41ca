package workload

import (
	"cmp"
	"math"
	"runtime"
	"strconv"
	"time"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

// The hash table, and the fastest one that locks.
var tableKinds = []mapKind{hashedKinds[0], hashedKinds[2]}

// stringKinds is tableKinds with a string for each key below n.
func stringKinds(n int) []mapKind {
	names := func() []string {
		all := make([]string, n)
		for i := range all {
			all[i] = "customer/" + strconv.Itoa(i)
		}
		return all
	}
	return []mapKind{
		{"hashmap", func() intMap {
			m, s := new(hashmap.Map[string, int]), names()
			return intMap{func(k int) int { return orNone(m.Load(s[k])) }, func(k int) { m.Store(s[k], k) }, func(k int) { m.Delete(s[k]) }}
		}},
		{"xsync.Map", func() intMap {
			m, s := xsync.NewMap[string, int](), names()
			return intMap{func(k int) int { return orNone(m.Load(s[k])) }, func(k int) { m.Store(s[k], k) }, func(k int) { m.Delete(s[k]) }}
		}},
	}
}

// tableDuel is a case with a contestant for each of tableKinds.
func tableDuel(name string, contestant func(mapKind) Contestant) Case {
	return duel(name, contestant(tableKinds[0]), contestant(tableKinds[1]))
}

// expectKeys checks that m has the keys from first up to end, and neither neighbour.
func expectKeys(m intMap, first, end int) error {
	wrong := 0
	for key := first; key < end; key++ {
		if m.load(key) != key {
			wrong++
		}
	}
	return cmp.Or(expect("the count of wrong values", wrong, 0), expect("the key before", m.load(first-1), -1), expect("the key after", m.load(end), -1))
}

// filling times each key's share of filling an empty map.
func (k mapKind) filling(n int) Contestant {
	return Contestant{k.name, func(Budget) (Result, error) {
		start := time.Now()
		m := k.filled(n)
		return Result{n, map[string]float64{Time: float64(time.Since(start)) / float64(n)}}, expectKeys(m, 0, n)
	}}
}

// sliding adds a new key to a map of n, and removes the oldest.
//
//go:noinline
func (k mapKind) sliding(n int) Contestant {
	return throughput(k.name, 1, func() state {
		m, oldest := k.filled(n), 0
		return state{only(func(pairs int) {
			for range pairs {
				m.store(oldest + n)
				m.delete(oldest)
				oldest++
			}
		}), func(pairs int) error { return expectKeys(m, pairs, pairs+n) }}
	})
}

const slowestStore = "slowest-ns"

// growing times each Store that takes an empty map to n keys.
func (k mapKind) growing(n int) Contestant {
	return Contestant{k.name, func(Budget) (Result, error) {
		var slowest, before time.Duration
		m, start := k.build(), time.Now()
		for key := range n {
			m.store(key)
			now := time.Since(start)
			slowest, before = max(slowest, now-before), now
		}
		return Result{n, map[string]float64{slowestStore: float64(slowest)}}, expectKeys(m, 0, n)
	}}
}

// bytesAKey weighs so many maps of n keys each.
func (k mapKind) bytesAKey(maps, n int) float64 {
	all, before := make([]any, maps), testutil.LiveBytes()
	for i := range all {
		all[i] = k.filled(n)
	}
	bytes := testutil.LiveBytes() - before
	runtime.KeepAlive(all)
	return float64(bytes) / float64(maps*n)
}

// weighingKeys averages over eight sizes from least to twice that, since a table's load depends on its size.
func (k mapKind) weighingKeys(least int) Contestant {
	return Contestant{k.name, func(Budget) (Result, error) {
		const sizes = 8
		mean := 0.0
		for i := range sizes {
			mean += k.bytesAKey(1, int(float64(least)*math.Exp2(float64(i)/sizes))) / sizes
		}
		return Result{sizes, map[string]float64{memoryUsed: mean}}, nil
	}}
}

// weighingSmallest weighs a map with one key, without an intMap's closures.
func weighingSmallest[M interface{ Store(int, int) }](name string, build func() M) Contestant {
	return Contestant{name, func(Budget) (Result, error) {
		all := make([]M, 2000)
		before := testutil.LiveBytes()
		for i := range all {
			all[i] = build()
			all[i].Store(i, i)
		}
		bytes := testutil.LiveBytes() - before
		runtime.KeepAlive(all)
		return Result{len(all), map[string]float64{memoryUsed: float64(bytes) / float64(len(all))}}, nil
	}}
}

const fillTime = "fill-ns/key"

// atScale fills a hashmap, weighs it, and times lookups in it.
func atScale(n int) Contestant {
	return Contestant{Grouped(n) + " keys", func(budget Budget) (Result, error) {
		before, start := testutil.LiveBytes(), time.Now()
		m := tableKinds[0].filled(n)
		elapsed := time.Since(start)
		bytes := testutil.LiveBytes() - before
		result, err := mix{keys: n, goroutines: 1}.on(tableKinds[0], &m).Turn(budget)
		result.Metrics[fillTime], result.Metrics[memoryUsed] = float64(elapsed)/float64(n), float64(bytes)/float64(n)
		return result, err
	}}
}

// summingKeys is a contestant whose operation sums the values of a map that has n ones.
func summingKeys(name string, n int, build func(n int) (sum func() int)) Contestant {
	return reading(name, 1, func() func(int) int {
		sum := build(n)
		return func(times int) (right int) {
			for range times {
				if sum() == n {
					right++
				}
			}
			return right
		}
	})
}

//go:noinline
func sumInAView(n int) func() int {
	m := new(hashmap.Map[int, int])
	for key := range n {
		m.Store(key, 1)
	}
	return func() (total int) {
		_ = mcas.View(func(tx *mcas.Tx) error { // an error would show in the sum
			sum := 0
			for _, v := range m.Collection().All(tx) {
				sum += v
			}
			total = sum
			return nil
		})
		return total
	}
}

//go:noinline
func sumOfAGoMap(n int) func() int {
	m := map[int]int{}
	for key := range n {
		m[key] = 1
	}
	return func() (sum int) {
		for _, v := range m {
			sum += v
		}
		return sum
	}
}

// tallying adds one to random keys of a thousand.
//
//go:noinline
func tallying(name string, goroutines int, build func() (add func(key int), get func(key int) (int, bool))) Contestant {
	return throughput(name, goroutines, func() state {
		add, get := build()
		return state{func(id int) worker {
			r := newRandom(id)
			return func(n int) {
				for range n {
					add(r.below(keys, false))
				}
			}
		}, counted(1, func() (sum uint64) {
			for key := range keys {
				n, _ := get(key)
				sum += uint64(n)
			}
			return sum
		})}
	})
}

//go:noinline
func hashmapTally() (add func(int), get func(int) (int, bool)) {
	m := new(hashmap.Map[int, int])
	return func(key int) { m.Compute(key, func(n int, _ bool) (int, bool) { return n + 1, true }) }, m.Load
}

//go:noinline
func xsyncTally() (add func(int), get func(int) (int, bool)) {
	m := xsync.NewMap[int, int]()
	return func(key int) {
		m.Compute(key, func(n int, _ bool) (int, xsync.ComputeOp) { return n + 1, xsync.UpdateOp })
	}, m.Load
}

// by has c compare those figures, instead of the time.
func (c Case) by(metrics ...string) Case {
	ratio := c.Ratios[0]
	c.Ratios = nil
	for _, ratio.Metric = range metrics {
		c.Ratios = append(c.Ratios, ratio)
	}
	return c
}

func tableCases(grid Grid) (cases []Case) {
	for _, n := range grid.Keys {
		for _, x := range []mix{{n, 0, 1}, {n, 50, 2}, {n, 0, 100}, {n, 50, 100}} {
			cases = append(cases, x.among("integers", tableKinds))
		}
		for _, x := range []mix{{n, 0, 1}, {n, 50, 2}} {
			cases = append(cases, x.among("strings", stringKinds(n)))
		}
	}
	cases = append(cases,
		tableDuel("insert and delete among 1,000 keys", func(k mapKind) Contestant { return k.sliding(keys) }),
		duel("Compute, 1,000 keys, 1 goroutine", tallying("hashmap", 1, hashmapTally), tallying("xsync.Map", 1, xsyncTally)),
		duel("Compute, 1,000 keys, 2 goroutines", tallying("hashmap", 2, hashmapTally), tallying("xsync.Map", 2, xsyncTally)),
		duel("a lookup in a transaction, 1,000 keys", reading("collection", 1, readCollection), reading("sync.Map", 1, readSyncMap)),
		duel("summing 100,000 keys", summingKeys("in a view", 100_000, sumInAView), summingKeys("Go map", 100_000, sumOfAGoMap)),
		duel("a map with one key",
			weighingSmallest("hashmap", func() *hashmap.Map[int, int] { return new(hashmap.Map[int, int]) }),
			weighingSmallest("xsync.Map", func() *xsync.Map[int, int] { return xsync.NewMap[int, int]() })).by(memoryUsed),
	)
	if !grid.Thorough {
		return cases
	}
	return append(cases,
		tableDuel("insert and delete among 100,000 keys", func(k mapKind) Contestant { return k.sliding(100_000) }),
		tableDuel("filling with 200,000 keys", func(k mapKind) Contestant { return k.filling(200_000) }),
		tableDuel("from 20,000 to 40,000 keys", func(k mapKind) Contestant { return k.weighingKeys(20_000) }).by(memoryUsed),
		tableDuel("growing to 1,000,000 keys", func(k mapKind) Contestant { return k.growing(1_000_000) }).by(slowestStore),
		duel("ten times 1,000,000 keys", atScale(10_000_000), atScale(1_000_000)).by(Time, fillTime, memoryUsed),
	)
}
