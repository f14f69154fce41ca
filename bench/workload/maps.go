package workload

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/bytedance/gopkg/collection/skipmap"
	"github.com/puzpuzpuz/xsync/v4"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/skiplist"
)

// An intMap gives each key itself as its value. Load returns -1 for none.
type intMap struct {
	load          func(key int) int
	store, delete func(key int)
}

type mapKind struct {
	name  string
	build func() intMap
}

func orNone(value int, ok bool) int {
	if !ok {
		return -1
	}
	return value
}

func unboxed(value any, _ bool) int {
	n, ok := value.(int)
	return orNone(n, ok)
}

var (
	hashedKinds = []mapKind{
		{"hashmap", func() intMap {
			m := new(hashmap.Map[int, int])
			return intMap{func(k int) int { return orNone(m.Load(k)) }, func(k int) { m.Store(k, k) }, func(k int) { m.Delete(k) }}
		}},
		{"sync.Map", func() intMap {
			m := new(sync.Map)
			return intMap{func(k int) int { return unboxed(m.Load(k)) }, func(k int) { m.Store(k, k) }, func(k int) { m.Delete(k) }}
		}},
		{"xsync.Map", func() intMap {
			m := xsync.NewMap[int, int]()
			return intMap{func(k int) int { return orNone(m.Load(k)) }, func(k int) { m.Store(k, k) }, func(k int) { m.Delete(k) }}
		}},
	}
	orderedKinds = []mapKind{
		{"skiplist", func() intMap {
			m := new(skiplist.Map[int, int])
			return intMap{func(k int) int { return orNone(m.Load(k)) }, func(k int) { m.Store(k, k) }, func(k int) { m.Delete(k) }}
		}},
		{"skipmap", func() intMap {
			m := skipmap.NewInt()
			return intMap{func(k int) int { return unboxed(m.Load(k)) }, func(k int) { m.Store(k, k) }, func(k int) { m.Delete(k) }}
		}},
	}
)

// filled has the keys below n, which are added in a scattered order.
func (k mapKind) filled(n int) intMap {
	m := k.build()
	for i := range uint64(n) {
		m.store(int(i * 2_654_435_761 % uint64(n))) // a prime, so it reaches every key
	}
	return m
}

// A mix is random keys from a full map. Of its writes, half replace a value, a quarter
// remove a key, and a quarter put that key back.
type mix struct{ keys, percentWrites, goroutines int }

// on keeps its map in m from turn to turn, since a large one takes seconds to fill.
//
//go:noinline
func (x mix) on(kind mapKind, m *intMap) Contestant {
	return throughput(kind.name, x.goroutines, func() state {
		if m.load == nil {
			*m = kind.filled(x.keys)
		}
		wrong, removed, m := alone[atomic.Int64](), make([]padded[int], x.goroutines), *m
		return state{func(id int) worker {
			r, writes, last := newRandom(id), alone[int](), &removed[id].v
			return func(n int) {
				for range n {
					key := r.below(x.keys, false)
					if x.percentWrites == 0 || r.below(100, false) >= x.percentWrites {
						if v := m.load(key); v != key && (v != -1 || x.percentWrites == 0) {
							wrong.Add(1)
						}
					} else if *writes++; *writes%2 == 0 {
						m.store(key)
					} else if *writes%4 == 1 {
						m.delete(key)
						*last = key
					} else {
						m.store(*last)
					}
				}
			}
		}, func(int) error {
			for i := range removed {
				m.store(removed[i].v)
			}
			return expect("the count of wrong values", wrong.Load(), 0)
		}}
	})
}

// among is a case that compares the first of the kinds with the others.
func (x mix) among(title string, kinds []mapKind) Case {
	maps := make([]intMap, len(kinds))
	var contestants []Contestant
	for i, kind := range kinds {
		contestants = append(contestants, x.on(kind, &maps[i]))
	}
	c := duel(fmt.Sprintf("%s, %s keys, %d%% writes, %s", title, Grouped(x.keys), x.percentWrites, crowd(x.goroutines)), contestants...)
	c.Release = func() { clear(maps) }
	return c
}

func mapCases(grid Grid) (cases []Case) {
	for _, kinds := range [][]mapKind{hashedKinds, orderedKinds} {
		for _, keys := range grid.Keys {
			for _, percent := range []int{0, 10} {
				for _, goroutines := range []int{1, 2, 100} {
					cases = append(cases, mix{keys, percent, goroutines}.among(kinds[0].name, kinds))
				}
			}
		}
	}
	return cases
}
