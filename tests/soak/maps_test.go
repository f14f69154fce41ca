package soak

import (
	"fmt"
	"math/rand/v2"
	"sync/atomic"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/skiplist"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

const keys = 32

// Each even key is a lock, held by whoever stored it. The odd ones stay.
func hashed() load {
	var m hashmap.Map[int, *int]
	for key := 1; key < keys; key += 2 {
		m.Store(key, new(key))
	}
	var stolen atomic.Bool
	return load{
		func(random *rand.Rand) {
			key, mine := 2*random.IntN(keys/2), new(int)
			if _, held := m.LoadOrStore(key, mine); !held && !m.CompareAndDelete(key, mine) {
				stolen.Store(true)
			}
		},
		func() error {
			for key := 1; key < keys; key += 2 {
				if v, ok := m.Load(key); !ok || *v != key || stolen.Load() {
					return fmt.Errorf("key %d is there: %v; a lock was stolen: %v", key, ok, stolen.Load())
				}
			}
			return nil
		},
	}
}

// Transactions move amounts between the first keys. Direct calls count in the values that
// they find there, and add and remove other keys in tides, so that the table keeps resizing.
func bothFaces() load {
	const passing = 600
	type account struct {
		amount, visits int
		owner          *int // the only reference to it
	}
	var m hashmap.Map[int, account]
	var steps, begun, ended atomic.Int64 // the last two count visits
	c := m.Collection()
	for key := range keys {
		m.Store(key, account{owner: new(key)})
	}
	move := func(tx *mcas.Tx, key, amount int) {
		a, _ := c.Get(tx, key)
		c.Set(tx, key, account{a.amount + amount, a.visits, new(*a.owner)})
	}
	return load{
		func(random *rand.Rand) {
			i, j := two(random, keys)
			_ = mcas.Atomically(func(tx *mcas.Tx) error { move(tx, i, 1); move(tx, j, -1); return nil }) // the check finds what an error would leave
			begun.Add(1)
			m.Compute(i, func(a account, _ bool) (account, bool) { a.visits++; return a, true })
			ended.Add(1)
			step := int(steps.Add(1) % (2 * passing))
			key := keys + step%passing
			if step < passing {
				m.Store(key, account{owner: &key})
			} else {
				m.Delete(key)
			}
		},
		func() error {
			least := ended.Load()
			return mcas.View(func(tx *mcas.Tx) error {
				amount, visits, count := 0, int64(0), 0
				for key, a := range c.All(tx) {
					if *a.owner != key {
						return fmt.Errorf("key %d has the value of %d", key, *a.owner)
					}
					amount, visits, count = amount+a.amount, visits+int64(a.visits), count+1
				}
				if amount != 0 || count != c.Len(tx) || visits < least || visits > begun.Load() {
					return fmt.Errorf("%d keys of %d hold %d, and %d visits of at least %d", count, c.Len(tx), amount, visits, least)
				}
				return nil
			})
		},
	}
}

// Even keys move about among odd ones that stay.
func skipList() load {
	var m skiplist.Map[int, int]
	for key := range keys {
		m.Store(key, key%2)
	}
	return load{
		func(random *rand.Rand) { m.Rekey(2*random.IntN(keys), 2*random.IntN(keys)) },
		func() error {
			last, odd := -1, 0
			for key, v := range m.All() {
				if key <= last || v != key%2 {
					return fmt.Errorf("key %d, with %d, follows %d", key, v, last)
				}
				last, odd = key, odd+v
			}
			if odd != keys/2 {
				return fmt.Errorf("%d keys have stayed", odd)
			}
			return nil
		},
	}
}

func versions() load {
	var m wrrm.Map[int, int]
	return load{
		func(random *rand.Rand) {
			i, j := two(random, keys)
			m.Update(func(entries map[int]int) { entries[i]++; entries[j]-- })
		},
		func() error {
			sum := 0
			for _, v := range m.All() {
				sum += v
			}
			if sum != 0 {
				return fmt.Errorf("a version sums to %d", sum)
			}
			return nil
		},
	}
}

// Each key is in the queue or in the map.
func collections() load {
	var q collection.Queue[int]
	var m collection.Map[int, bool]
	for key := range keys {
		_ = mcas.Atomically(func(tx *mcas.Tx) error { q.Push(tx, key); return nil }) // the check finds what an error would leave
	}
	return load{
		func(random *rand.Rand) {
			key := random.IntN(keys)
			_ = mcas.Atomically(func(tx *mcas.Tx) error {
				if m.Delete(tx, key) {
					q.Push(tx, key)
				} else if first, ok := q.Pop(tx); ok {
					m.Set(tx, first, true)
				}
				return nil
			})
		},
		func() error {
			return mcas.Atomically(func(tx *mcas.Tx) error {
				if queued, mapped := q.Len(tx), m.Len(tx); queued+mapped != keys {
					return fmt.Errorf("%d keys are queued and %d mapped", queued, mapped)
				}
				return nil
			})
		},
	}
}
