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
// # Guarantees
//
// Transactions, Load and Store are linearizable. A body never sees a state that
// did not exist, even in a run that is then discarded. Each commit is one
// lmcas.CompareAndSwap, so it is lock-free: some transaction always finishes,
// though a given writer can lose any number of times. A transaction that only
// reads, and only among k variables, finishes in at most k+2 runs. Only waking a
// sleeper takes a lock, a channel's, after the commit.
//
// # Rules
//
// A body may run many times, so it must have no effect but through its [Tx]; put
// the others in [Tx.OnCommit]. A value in a Var is shared, so never change what
// it points to: copy a slice or a map, and Set the copy.
//
// Get abandons a stale run by panicking. A body that recovers that panic does no
// harm, but whatever it then returns is ignored, and it runs again.
package mcas
