// Package mcas updates variables of any type together, in transactions that
// compose. Write a function over [Var]s, and [Atomically] makes it take effect
// at one instant:
//
//	err := mcas.Atomically(func(tx *mcas.Tx) error {
//		if from.Get(tx) < 10 {
//			return mcas.ErrRetry // sleep until from changes
//		}
//		from.Set(tx, from.Get(tx)-10)
//		to.Set(tx, to.Get(tx)+10)
//		return nil
//	})
//
// [Var.Update] changes one variable without a transaction, and [View] reads any
// number at one instant while writers go on.
//
// # Guarantees
//
// Transactions, views, Load, Store, Swap and Update are linearizable. A body never
// sees a state that did not exist, even in a run that is then discarded. Each commit
// is one lmcas.CompareAndSwap, so it is lock-free: some transaction always finishes.
// Only waking a sleeper takes a lock, a channel's, after the commit.
//
// A transaction that keeps losing claims a turn, and writers that would defeat it
// stand back, for at most 10 ms. So only a body that takes longer than that can
// starve. One that only reads, among k variables, finishes in at most k+2 runs.
//
// # Rules
//
// A body may run many times, so it must have no effect but through its [Tx]; put
// the others in [Tx.OnCommit]. A value in a Var is shared, so never change what
// it points to: copy a slice or a map, and Set the copy.
//
// Get returns the same value throughout a run, so a body that loops on it can spin for
// ever. To wait for a change, return [ErrRetry], or use [Var.Await].
//
// Get abandons a stale run by panicking. A body that recovers that panic does no
// harm, but whatever it then returns is ignored, and it runs again.
//
// # Under testing/synctest
//
// Variables work inside a bubble, across several, and after one. But a transaction that
// is asleep inside a bubble must be woken from inside it: a write from outside is fatal,
// as a send on the bubble's channel would be.
package mcas
