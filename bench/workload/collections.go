package workload

import (
	"container/list"
	"sync"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

func filledMap(value int) *collection.Map[int, int] {
	m := new(collection.Map[int, int])
	for key := range keys {
		atomically(func(tx *mcas.Tx) { m.Set(tx, key, value) })
	}
	return m
}

//go:noinline
func readCollection() func(int) int {
	m := filledMap(1)
	return func(n int) (sum int) {
		var key, v int
		get := func(tx *mcas.Tx) error { v, _ = m.Get(tx, key); return nil }
		for i := range n {
			key = i * 7 % keys
			_ = mcas.Atomically(get) // an error would show in the sum
			sum += v
		}
		return sum
	}
}

// writingOwnKeys has each goroutine add one to its share of a Map's keys.
//
//go:noinline
func writingOwnKeys(goroutines int) Contestant {
	return throughput(crowd(goroutines), goroutines, func() state {
		m := filledMap(0)
		return state{func(id int) worker {
			r := newRandom(id)
			return func(n int) {
				for range n {
					key := r.below(keys/2, false) + id*keys/2
					atomically(func(tx *mcas.Tx) { v, _ := m.Get(tx, key); m.Set(tx, key, v+1) })
				}
			}
		}, counted(1, func() (sum uint64) {
			atomically(func(tx *mcas.Tx) {
				sum = 0
				for _, v := range m.All(tx) {
					sum += uint64(v)
				}
			})
			return sum
		})}
	})
}

// An lru returns a key's value, which is the key, and makes that key the latest.
type lru func(key int) int

//go:noinline
func collectionLRU() lru {
	var entries collection.Map[int, *collection.Element[int]]
	var recent collection.List[int]
	return func(key int) (value int) {
		atomically(func(tx *mcas.Tx) {
			e, ok := entries.Get(tx, key)
			if ok {
				recent.MoveToFront(tx, e)
			} else {
				e = recent.PushFront(tx, key)
				entries.Set(tx, key, e)
				if recent.Len(tx) > keys {
					oldest := recent.Back(tx)
					recent.Remove(tx, oldest)
					entries.Delete(tx, oldest.Value())
				}
			}
			value = e.Value()
		})
		return value
	}
}

//go:noinline
func lockedLRU() lru {
	mutex, entries, recent := alone[sync.Mutex](), map[int]*list.Element{}, list.New()
	return func(key int) int {
		mutex.Lock()
		e, ok := entries[key]
		if ok {
			recent.MoveToFront(e)
		} else {
			e = recent.PushFront(key)
			entries[key] = e
			if recent.Len() > keys {
				delete(entries, recent.Remove(recent.Back()).(int))
			}
		}
		value := e.Value.(int)
		mutex.Unlock()
		return value
	}
}

// caching asks a full cache for random keys, of which it has room for so many in a hundred.
//
//go:noinline
func caching(name string, goroutines, percentHits int, build func() lru) Contestant {
	return reading(name, goroutines, func() func(int) int {
		get := build()
		for key := range keys {
			get(key)
		}
		return func(n int) (right int) {
			for r := anyRandom(); n > 0; n-- {
				if key := r.below(keys*100/percentHits, false); get(key) == key {
					right++
				}
			}
			return right
		}
	})
}

//go:noinline
func counting(goroutines int) Contestant {
	return throughput(crowd(goroutines), goroutines, func() state {
		c := alone[collection.Counter]()
		return state{only(func(n int) {
			for range n {
				atomically(func(tx *mcas.Tx) { c.Add(tx, 1) })
			}
		}), counted(1, func() (sum uint64) {
			atomically(func(tx *mcas.Tx) { sum = uint64(c.Get(tx)) })
			return sum
		})}
	})
}

func queueCase(name string, backlog int) Case {
	return withAllocations(duel("push and pop, "+name, reading("collection.Queue", 1, pushAndPop(backlog)), reading("buffered channel", 1, sendAndReceive(backlog))))
}

func collectionCases(Grid) []Case {
	lru := func(name string, goroutines, percentHits int) Case {
		return duel("LRU cache, "+name, caching("collection", goroutines, percentHits, collectionLRU), caching("mutex and list", goroutines, percentHits, lockedLRU))
	}
	single, crowded := lru("90% hits, 1 goroutine", 1, 90), lru("90% hits, 100 goroutines", 100, 90)
	return []Case{
		duel("Map lookup, 1,000 keys", reading("collection", 1, readCollection), reading("sync.Map", 1, readSyncMap)),
		duel("Map writes to different keys", writingOwnKeys(2), writingOwnKeys(1)),
		single, withSmallHeap(single),
		lru("50% hits, 1 goroutine", 1, 50),
		crowded, withSmallHeap(crowded),
		queueCase("empty", 0), withSmallHeap(queueCase("empty", 0)),
		queueCase("100 waiting", 100), withSmallHeap(queueCase("100 waiting", 100)),
		duel("Counter.Add", counting(2), counting(1)),
	}
}
