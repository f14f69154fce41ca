package compat

import (
	"errors"
	"testing"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

// In 3c1ecfe Clear read nothing of a Map or a Queue, and what followed it read only the run's
// own writes. So no other write could defeat such a body.

// A clearable is a collection, by its methods.
type clearable struct {
	clear func(*mcas.Tx)
	add   func(*mcas.Tx, int)
	len   func(*mcas.Tx) int
}

var clearables = map[string]func() clearable{
	"Map": func() clearable {
		m := new(collection.Map[int, int])
		return clearable{m.Clear, func(tx *mcas.Tx, key int) { m.Set(tx, key, 0) }, m.Len}
	},
	"Queue": func() clearable {
		q := new(collection.Queue[int])
		return clearable{q.Clear, q.Push, q.Len}
	},
}

func (c clearable) refill(tx *mcas.Tx, n int) {
	c.clear(tx)
	for i := range n {
		c.add(tx, i)
	}
}

func TestClearReadsNothing(t *testing.T) {
	sizes := []int{0, 1, 300}
	for name, create := range clearables {
		t.Run(name, func(t *testing.T) {
			for _, outer := range sizes {
				c := create()
				for _, nested := range sizes {
					mustCommit(t, func(tx *mcas.Tx) {
						if tx.Attempt() > 1 {
							t.Fatalf("a refill with %d has defeated one with %d", nested, outer)
						}
						c.refill(tx, outer)
						mustCommit(t, func(tx *mcas.Tx) { c.refill(tx, nested) })
					})
					mustCommit(t, func(tx *mcas.Tx) {
						if n := c.len(tx); n != outer {
							t.Errorf("the later commit leaves %d, want %d", n, outer)
						}
					})
				}
			}
		})
	}
}

func TestRetryAfterClearHasNothingToSleepOn(t *testing.T) {
	for name, create := range clearables {
		c := create()
		ranAgain := errors.New("it ran again")
		err := mcas.Atomically(func(tx *mcas.Tx) error {
			if tx.Attempt() > 1 {
				return ranAgain
			}
			c.clear(tx)
			mustCommit(t, c.clear) // so that a body that has read something does not hang
			return mcas.ErrRetry
		})
		if err == nil || errors.Is(err, ranAgain) {
			t.Errorf("%s: returned %v", name, err)
		}
	}
}
