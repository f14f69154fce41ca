// Package hook is what package mcas may ask of the engine, and users may not.
package hook

import "unsafe"

var unchanged [2]uint64 // large enough, and aligned, for any pointer that mcas makes of it

// Unchanged, as the new value of a pointer record, makes the record a check: its
// word is not marked, only loaded after the others have been.
//
// Checks come last in an operation, after at least one other record, and name
// distinct words. An operation with checks may fail though nothing differs. With
// more than one check, it is atomic only if no value ever returns to their words.
func Unchanged[T any]() *T { return (*T)(unsafe.Pointer(&unchanged)) }

var uncounted [2]uint64

// Uncounted is an ordinary new value. But a last record that has it, or that is a check,
// may be one more than lmcas.MaxRecords, so that mcas can add one to a user's.
func Uncounted[T any]() *T { return (*T)(unsafe.Pointer(&uncounted)) }

// An Outcome is how far the engine's fast path got.
type Outcome uint32

// After any other than these, the general path has more to do.
const (
	Differed Outcome = iota
	Swapped
)
