package table

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/cell"
)

// Stripes are the variables among which writers share a count, here and in package tree.
// Until a map has them, its whole count is in one first variable, which never changes
// afterwards. So the methods accept a nil receiver.
type Stripes [stripeCount]cell.Stripe

// NewStripes returns stripes that hold zero.
func NewStripes() *Stripes {
	s := new(Stripes)
	for i := range s {
		s[i].Prepare()
	}
	return s
}

// Counter returns the variable to which a writer adds, given any number.
func (s *Stripes) Counter(first *cell.Inline[int64], choice uint64) *cell.Inline[int64] {
	if s == nil {
		return first
	}
	return &s[choice%stripeCount].Inline
}

// Sum returns the count, by that way of reading.
func (s *Stripes) Sum(first *cell.Inline[int64], read func(*cell.Var[int64]) int64) int64 {
	count := read(&first.Var)
	if s != nil {
		for i := range s {
			count += read(&s[i].Var)
		}
	}
	return count
}
