// Package lmcas updates several variables at one instant, without a lock.
//
// [Word] and [Pointer] are atomic variables like those of sync/atomic. Any
// number of them can also be changed together by [CompareAndSwap] or [Update],
// and read together by [Snapshot]:
//
//	var from, to lmcas.Int64
//	a, b := from.Load(), to.Load()
//	ok := lmcas.CompareAndSwap(from.Change(a, a-10), to.Change(b, b+10))
//
// There is nothing to set up or register.
//
// # Guarantees
//
// Every operation is linearizable, and lock-free: a goroutine that stalls in the
// middle of one delays the others by a bounded wait, after which they finish or
// undo its work. The exception is running out of ids, which takes hundreds of
// goroutines stalled inside operations at once; others then yield and retry.
// The Go runtime takes short locks of its own when the library allocates and,
// under the purego tag, on a processor's first operation after a collection.
//
// An operation on k words that meets no other takes 2k atomic instructions, as
// k mutexes do. Two words that share an aligned 16 bytes take one on amd64 and
// arm64.
//
// In the terms of the Go memory model, operations behave as though executed in
// one sequentially consistent order, and a write synchronizes before any
// operation that observes it. The race detector is told so. It is told more,
// and may miss a race, only where operations meet on the same words.
//
// # Rules
//
// Words live in memory that Go manages. A helper may still touch a word after
// the operation has returned, so a word once used is never copied, overwritten
// by assignment (*n = node{}) or unmapped. Reset it with Store.
//
// A Word holds all 2^64 values. About one in 2^40, chosen at random when the
// program starts, takes a slow path through a table with room for 65,536
// distinct values. Storing a further one when the table is full panics, and
// changes nothing. A program that stores 100 million random values a second
// gets there in about twenty years.
//
// Misuse panics before anything changes, with a message that starts with
// "lmcas:". The panic can be recovered. Only Load on a nil Word or Pointer is
// an ordinary nil dereference, as in sync/atomic.
package lmcas
