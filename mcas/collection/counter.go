package collection

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/txlog"
	"github.com/lmcas/lmcas/mcas"
)

// A Counter is an int64 to which transactions can add without conflicting, but by
// chance: two do about once in 64 times. From its first use it takes 64 cache lines.
type Counter struct {
	// They are allocated apart, which aligns them. That is no part of a transaction: a
	// stripe that has never been written has always held zero.
	stripes atom.Pointer[[counterStripes]cell.Stripe]
}

// Add adds delta, and wraps as an int64 does.
func (c *Counter) Add(tx *mcas.Tx, delta int64) { addToAny(tx, c.all(), delta) }

// Get returns the sum, and conflicts with every Add.
func (c *Counter) Get(tx *mcas.Tx) int64 { return sum(tx, c.all()) }

func (c *Counter) all() []cell.Stripe {
	check(c)
	if stripes := c.stripes.Load(); stripes != nil {
		return stripes[:]
	}
	stripes := new([counterStripes]cell.Stripe)
	prepare(stripes[:])
	c.stripes.CompareAndSwap(nil, stripes)
	return c.stripes.Load()[:]
}

func prepare(stripes []cell.Stripe) {
	for i := range stripes {
		stripes[i].Prepare()
	}
}

func addToAny(tx *mcas.Tx, stripes []cell.Stripe, delta int64) {
	*txlog.Edit(handle(tx), &stripes[anyOf(len(stripes))].Var) += delta
}

func sum(tx *mcas.Tx, stripes []cell.Stripe) (total int64) {
	for i := range stripes {
		total += txlog.Get(handle(tx), &stripes[i].Var)
	}
	return total
}
