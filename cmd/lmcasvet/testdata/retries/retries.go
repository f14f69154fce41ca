// Package retries drops the error that asks for one.
package retries

import (
	"errors"
	"fmt"

	"user/bank"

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

func next[T any](tx *mcas.Tx, q *collection.Queue[T]) (T, error) { return q.Take(tx) }

func explained(tx *mcas.Tx, q *collection.Queue[int]) (err error) {
	defer func() {}()
	if _, err = next(tx, q); err != nil {
		err = fmt.Errorf("no job: %w", err)
	}
	return
}

func even(tx *mcas.Tx, n int) error {
	if n == 0 {
		return nil
	}
	return odd(tx, n-1)
}

func odd(tx *mcas.Tx, n int) error {
	if n == 0 {
		return mcas.ErrRetry
	}
	return even(tx, n-1)
}

func droppedFromHelpers(tx *mcas.Tx, q *collection.Queue[int], a *bank.Account) {
	n, _ := next(tx, q) // want "^the unused error of retries.next in a transaction's body: that drops the retry"
	explained(tx, q)    // want "retries.explained"
	even(tx, n)         // want "retries.even"
	odd(tx, n)          // want "retries.odd"
	a.AwaitFunds(tx, n) // want "bank.Account.AwaitFunds"
	wait := func() error { return a.AwaitFunds(tx, n) }
	wait() // want "a function literal"
}

func tryTake(tx *mcas.Tx, b *collection.Bounded[int]) error {
	_, err := b.Take(tx)
	if err == mcas.ErrRetry {
		return nil
	}
	return err
}

func tryPut(tx *mcas.Tx, b *collection.Bounded[int]) error {
	err := b.Put(tx, 1)
	if errors.Is(err, mcas.ErrRetry) {
		return nil
	}
	return err
}

func putOrFail(tx *mcas.Tx, b *collection.Bounded[int]) error {
	if b.Put(tx, 1) != nil {
		return errors.New("full")
	}
	return nil
}

func takeAndCheck(tx *mcas.Tx, q *collection.Queue[error]) error {
	failure, err := q.Take(tx)
	if err != nil {
		return nil
	}
	return failure
}

func neverRetry(tx *mcas.Tx, b *collection.Bounded[int], q *collection.Queue[error], a *bank.Account) {
	tryTake(tx, b)
	tryPut(tx, b)
	putOrFail(tx, b)
	takeAndCheck(tx, q)
	a.DebitIn(tx, 1)
}

func ownTransaction(q *collection.Queue[int]) error {
	return mcas.Atomically(func(tx *mcas.Tx) error { return explained(tx, q) })
}

func outsideAnyBody(q *collection.Queue[int]) { ownTransaction(q) }
