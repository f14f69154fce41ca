// Package retries drops the error that asks for one.
package retries

import (
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

func dropped(tx *mcas.Tx, b *collection.Bounded[int], q *collection.Queue[int], h *collection.Heap[int], v *mcas.Var[int]) error {
	b.Put(tx, 1)                                // want "^the unused error of collection.Bounded.Put in a transaction's body: that drops the retry.*return the error"
	_ = b.Put(tx, 1)                            // want "Bounded.Put"
	defer b.Put(tx, 1)                          // want "Bounded.Put"
	b.Take(tx)                                  // want "Bounded.Take"
	n, _ := q.Take(tx)                          // want "Queue.Take"
	var m, _ = h.Take(tx)                       // want "Heap.Take"
	v.Await(tx, func(int) bool { return true }) // want "Var.Await"
	tx.OrElse()                                 // want "Tx.OrElse"
	put := b.Put
	put(tx, 1)          // want "Bounded.Put"
	err := b.Put(tx, n) // want "Bounded.Put"
	err = b.Put(tx, m)
	return err
}

func kept(tx *mcas.Tx, b *collection.Bounded[int]) (n int, err error) {
	defer func() {}()
	if _, err := b.Take(tx); err != nil {
		return 0, err
	}
	if b.Put(tx, 1) != nil {
		return b.Take(tx)
	}
	for range b.All(tx) {
		err = b.Put(tx, 1)
	}
	n, err = b.Take(tx)
	return
}

type other struct{}

func (other) Put(*mcas.Tx) error { return nil }

func unrelated(tx *mcas.Tx) { other{}.Put(tx) }
