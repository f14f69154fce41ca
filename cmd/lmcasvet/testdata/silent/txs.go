package silent

import (
	"context"
	"iter"
	"slices"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

type session struct {
	tx    *mcas.Tx
	reads int
}

func newSession(tx *mcas.Tx) *session {
	s := new(session)
	s.tx = tx
	return s
}

func (s *session) bind(tx *mcas.Tx)  { s.tx = tx }
func (s *session) Reset(tx *mcas.Tx) { s.tx = tx }
func (s *session) read() int         { return total.Get(s.tx) }
func (s *session) report()           { total.Store(s.reads) }

// lend gives the Tx to a struct that outlives the body, and takes it back.
func (s *session) lend(tx *mcas.Tx) error {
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

func find(tx *mcas.Tx, q *collection.Queue[int]) *session {
	for range q.All(tx) {
		return &session{tx: tx}
	}
	return nil
}

type key struct{}

func local(ctx context.Context, q *collection.Queue[int]) (reads int, all []int) {
	mcas.Atomically(func(tx *mcas.Tx) error {
		a, b, alias := session{tx: tx}, newSession(tx), tx
		var c session
		c.bind(alias)
		sessions := map[int]*session{1: b}
		sessions[2] = &a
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
