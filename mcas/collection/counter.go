package collection

import "github.com/lmcas/lmcas/mcas"

// A Counter is an int64 to which transactions can add without conflicting, but by
// chance: two do about once in 64 times. It takes 1 KiB.
type Counter struct {
	stripes [counterStripes]mcas.Var[int64]
}

// Add adds delta, and wraps as an int64 does.
func (c *Counter) Add(tx *mcas.Tx, delta int64) {
	check(c)
	add(tx, &c.stripes[anyOf(counterStripes)], delta)
}

// Get returns the sum, and conflicts with every Add.
func (c *Counter) Get(tx *mcas.Tx) int64 {
	check(c)
	return sum(tx, c.stripes[:])
}

func add(tx *mcas.Tx, stripe *mcas.Var[int64], delta int64) { stripe.Set(tx, stripe.Get(tx)+delta) }

func sum(tx *mcas.Tx, stripes []mcas.Var[int64]) (total int64) {
	for i := range stripes {
		total += stripes[i].Get(tx)
	}
	return total
}
