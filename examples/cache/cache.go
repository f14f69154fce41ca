package main

import (
	"context"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

// A cache keeps the values of the keys that were used last.
type cache[K comparable, V any] struct {
	capacity int
	load     func(context.Context, K) (V, error)

	entries collection.Map[K, *collection.Element[entry[K, V]]] // nil while the key is being loaded
	recent  collection.List[entry[K, V]]
}

type entry[K comparable, V any] struct {
	key   K
	value V
}

// get returns the value for key. Of the callers that miss, one loads it, and the others
// wait until their contexts end. If the load fails, the next of them tries.
func (c *cache[K, V]) get(ctx context.Context, key K) (value V, err error) {
	hit, err := mcas.Do(ctx, func(tx *mcas.Tx) (*collection.Element[entry[K, V]], error) {
		e, known := c.entries.Get(tx, key)
		if !known {
			c.entries.Set(tx, key, nil)
		} else if !c.recent.MoveToFront(tx, e) {
			return nil, mcas.ErrRetry // sleeps until the loader has finished
		}
		return e, nil
	})
	if err != nil {
		return value, err
	} else if hit != nil {
		return hit.Value().value, nil
	}
	loaded := false
	defer func() { c.finish(entry[K, V]{key, value}, loaded) }() // even if load panics
	value, err = c.load(ctx, key)
	loaded = err == nil
	return value, err
}

func (c *cache[K, V]) finish(e entry[K, V], loaded bool) {
	_ = mcas.Atomically(func(tx *mcas.Tx) error { // which cannot fail
		if !loaded {
			c.entries.Delete(tx, e.key)
			return nil
		}
		c.entries.Set(tx, e.key, c.recent.PushFront(tx, e))
		if c.recent.Len(tx) > c.capacity {
			oldest := c.recent.Back(tx)
			c.recent.Remove(tx, oldest)
			c.entries.Delete(tx, oldest.Value().key)
		}
		return nil
	})
}
