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
// undo its work. The exceptions are in docs/algorithm.md: above all, about a thousand
// goroutines stalled inside operations at once, and the locks that the Go runtime
// takes when the library allocates.
//
// In the terms of the Go memory model, operations behave as though executed in
// one sequentially consistent order, and a write synchronizes before any
// operation that observes it. The race detector is told so. It is told more,
// and may miss a race, only where operations meet on the same words.
//
// # The two paths
//
// An operation on k words takes 2k locked instructions, as k mutexes do. On
// linux/amd64 it takes k, by the restartable path, which uses the system calls
// rseq(2), membarrier(2) and arch_prctl(2), besides some that the runtime makes too.
// [ReadStats] says which path is in use. If the kernel refuses a call, the library
// goes on by the 2k path. If a seccomp filter would kill the program for one, set
// LMCAS_SYSCALLS=0 in its environment.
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
// gets there in about twenty years. A swap that loses a race may take a place too.
//
// A nil word, a word named twice and too many words panic before anything changes,
// with a message that starts with "lmcas:". The panic can be recovered. Only Load on a
// nil Word or Pointer is an ordinary nil dereference, as in sync/atomic. Copying a word
// is not detected, but go vet reports it.
package lmcas
