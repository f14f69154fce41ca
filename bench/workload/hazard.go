package workload

import (
	"errors"
	"fmt"
	"iter"
	"sync"
	"sync/atomic"

	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/hp"
)

// reading is a contestant whose every read must yield 1. Its loop returns their sum.
//
//go:noinline
func reading(name string, goroutines int, setUp func() func(n int) int) Contestant {
	return throughput(name, goroutines, func() state {
		read, total := setUp(), alone[atomic.Int64]()
		return state{
			only(func(n int) { total.Add(int64(read(n))) }),
			func(operations int) error { return expect("the sum read", total.Load(), int64(operations)) },
		}
	})
}

//go:noinline
func protectAndReset(options ...hp.Option) func() func(int) int {
	return func() func(int) int {
		domain, source := hp.NewDomain(options...), alone[atomic.Pointer[int]]()
		source.Store(new(1))
		return func(n int) (sum int) {
			h := hp.Acquire[int](domain)
			for range n {
				sum += *h.Protect(source)
				h.Reset(nil)
			}
			h.Release()
			return sum
		}
	}
}

//go:noinline
func readLocked() func(int) int {
	mutex, resource := alone[sync.RWMutex](), new(1)
	return func(n int) (sum int) {
		for range n {
			mutex.RLock()
			sum += *resource
			mutex.RUnlock()
		}
		return sum
	}
}

//go:noinline
func readCell() func(int) int {
	cell := hp.NewCell(hp.NewDomain(), new(1), func(*int) {})
	return func(n int) (sum int) {
		for range n {
			cell.Read(func(p *int) { sum += *p })
		}
		return sum
	}
}

const keys = 1000

//go:noinline
func readWRRM() func(int) int {
	m := wrrm.New[int, int]()
	m.Update(func(entries map[int]int) {
		for key := range keys {
			entries[key] = 1
		}
	})
	return func(n int) (sum int) {
		for i := range n {
			v, _ := m.Load(i * 7 % keys)
			sum += v
		}
		return sum
	}
}

//go:noinline
func readSyncMap() func(int) int {
	m := new(sync.Map)
	for key := range keys {
		m.Store(key, 1)
	}
	return func(n int) (sum int) {
		for i := range n {
			v, _ := m.Load(i * 7 % keys)
			sum += v.(int)
		}
		return sum
	}
}

// retiring retires objects from a free list, while each holder protects one of its own.
//
//go:noinline
func retiring(holders int) Contestant {
	return throughput(fmt.Sprint(holders, " holders"), 1, func() state {
		domain := hp.NewDomain(hp.WithMaxDelay(0)) // so that callbacks stay on this goroutine
		protected := make([]int, holders)
		for i := range protected {
			h := hp.Acquire[int](domain)
			h.Reset(&protected[i])
		}
		var free []*int
		reclaimed := 0
		reclaim := func(p *int) { free = append(free, p); reclaimed++ }
		return state{only(func(n int) {
			for range n {
				if len(free) == 0 {
					free = append(free, new(int))
				}
				p := free[len(free)-1]
				free = free[:len(free)-1]
				hp.Retire(domain, p, reclaim)
			}
		}), func(operations int) error {
			pending := domain.Reclaim()
			return errors.Join(expect("pending", pending, 0), expect("the count reclaimed", reclaimed, operations))
		}}
	})
}

// storingAfter writes to a small map, once so many readers have been inside it together and left.
//
//go:noinline
func storingAfter(name string, readers int) Contestant {
	return throughput(name, 1, func() state {
		m, stores := wrrm.New[int, int](), 0
		for key := range 10 {
			m.Store(key, 0)
		}
		for range readers { // a coroutine is a goroutine that stays inside All
			next, leave := iter.Pull2(m.All())
			next()
			defer leave()
		}
		return state{only(func(n int) {
			for range n {
				stores++
				m.Store(0, stores)
			}
		}), func(operations int) error { return expect("the value", orNone(m.Load(0)), operations) }}
	})
}

// rewriting writes one key of 1,000. An Update leaves no twin, so the next has to clone.
//
//go:noinline
func rewriting(name string, write func(m *wrrm.Map[int, int], value int)) Contestant {
	return throughput(name, 1, func() state {
		m, writes := wrrm.New[int, int](), 0
		m.Update(func(entries map[int]int) {
			for key := range keys {
				entries[key] = 0
			}
		})
		return state{only(func(n int) {
			for range n {
				writes++
				write(m, writes)
			}
		}), func(operations int) error { return expect("the value", orNone(m.Load(0)), operations) }}
	})
}

func hazardCases(Grid) []Case {
	cases := []Case{
		{Name: "Protect and Reset", Contestants: []Contestant{
			reading("hp", 1, protectAndReset()), reading("hp, full fences", 1, protectAndReset(hp.WithFullFences())), reading("RWMutex", 1, readLocked),
		}, Ratios: []Ratio{{Ours: "hp", Baseline: "RWMutex"}, {Ours: "hp, full fences", Baseline: "RWMutex"}}},
		duel("Retire", retiring(1000), retiring(100)),
		duel("wrrm Store, 10 keys", storingAfter("after 20,000 readers", 20_000), storingAfter("after none", 0)),
		duel("wrrm writes, 1,000 keys",
			rewriting("Store", func(m *wrrm.Map[int, int], value int) { m.Store(0, value) }),
			rewriting("Update", func(m *wrrm.Map[int, int], value int) { m.Update(func(entries map[int]int) { entries[0] = value }) })),
	}
	for _, goroutines := range []int{1, 2} {
		cases = append(cases,
			duel("Cell.Read, "+crowd(goroutines), reading("hp", goroutines, readCell), reading("RWMutex", goroutines, readLocked)),
			duel("wrrm Load, 1,000 keys, "+crowd(goroutines), reading("wrrm", goroutines, readWRRM), reading("sync.Map", goroutines, readSyncMap)))
	}
	for _, goroutines := range []int{1, 100} {
		for _, kinds := range [][]listKind{{hpStack, channel, collectedStack}, {hpQueue, channel, collectedQueue, xsyncQueue}} {
			var contestants []Contestant
			for _, k := range kinds {
				contestants = append(contestants, k.cycle(goroutines, 0))
			}
			cases = append(cases, duel(fmt.Sprintf("%s push and pop, %s", kinds[0].name, crowd(goroutines)), contestants...))
		}
	}
	return cases
}
