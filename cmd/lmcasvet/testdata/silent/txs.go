package silent

import (
	"context"
	"iter"
	"slices"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

type teller struct {
	tx    *mcas.Tx
	reads int
}

func newTeller(tx *mcas.Tx) *teller {
	s := new(teller)
	s.tx = tx
	return s
}

func (s *teller) bind(tx *mcas.Tx)  { s.tx = tx }
func (s *teller) Reset(tx *mcas.Tx) { s.tx = tx }
func (s *teller) read() int         { return total.Get(s.tx) }
func (s *teller) report()           { total.Store(s.reads) }

// lend gives the Tx to a struct that outlives the body, and takes it back.
func (s *teller) lend(tx *mcas.Tx) error {
	s.tx = tx
	defer func() { s.tx = nil }()
	return nil
}

func positive(tx *mcas.Tx, q *collection.Queue[int]) iter.Seq[int] {
	return func(yield func(int) bool) {
		for n := range q.All(tx) {
			if n > total.Get(tx) && !yield(n) {
				return
			}
		}
	}
}

func find(tx *mcas.Tx, q *collection.Queue[int]) *teller {
	for range q.All(tx) {
		return &teller{tx: tx}
	}
	return nil
}

type key struct{}

func local(ctx context.Context, q *collection.Queue[int]) (reads int, all []int) {
	mcas.Atomically(func(tx *mcas.Tx) error {
		a, b, alias := teller{tx: tx}, newTeller(tx), tx
		var c teller
		c.bind(alias)
		tellers := map[int]*teller{1: b}
		tellers[2] = &a
		steps := []func() int{a.read, func() int { return total.Get(tx) }}
		steps = append(steps, c.read)
		reads = steps[0]() + a.reads
		all = slices.Collect(positive(tx, q))
		all = slices.Collect(q.All(tx))
		tx.OnCommit(b.report)
		_ = context.WithValue(ctx, key{}, tx)
		var branch *mcas.Tx
		defer func() { _ = branch }()
		return tx.OrElse(func(tx *mcas.Tx) error {
			branch = tx
			return nil
		})
	})
	mcas.Do(ctx, func(tx *mcas.Tx) ([]int, error) { return slices.Collect(q.All(tx)), nil })
	return reads, all
}
