// Package proc holds all that the library takes from the Go runtime beyond its
// documented interface: pinning, a goroutine's identity, the clock, and the
// collector's ways with pointers. Each file says what it rests on, and the tests
// fail if a Go release changes that. The purego tag does without all but pointers.go.
package proc

// Count is how many ids have places in tables of fixed size.
const Count = 1 << 10

// An ID indexes per-processor state. Only one goroutine holds it at a time, from
// Enter to Leave. On a very large machine it may be Count or more.
//
// Meanwhile that goroutine is usually pinned to its processor (the runtime's P),
// and hidden from the race detector. It cannot be preempted, so:
//
//   - A panic or any blocking is fatal, and no user code may run.
//   - Its work must be short, because stopping the world waits for it.
//   - It must not allocate, because that could neither start nor assist a collection.
type ID uint
