//go:build race

// Package race tells the race detector what users may rely on, and no more.
//
// Groups, slots and lists pass from goroutine to goroutine. If the detector saw
// their atomics, it would order unrelated goroutines and miss users' races. So
// the library works between Disable and Enable, in functions marked go:norace,
// and states its guarantees with Release and Acquire. Such functions must avoid
// copy, append and clear on shared memory, which report to the detector anyway.
package race

import (
	"runtime"
	"unsafe" // the runtime's annotations take untyped addresses
)

// Enabled reports whether this is a -race build.
const Enabled = true

// Slowdown is about how many times as long the library's code takes in this build. A limit
// that counts pauses, and is meant to outlast such code, must grow with it.
const Slowdown = 32

// Disable hides the caller's atomics and synchronization until Enable. Calls nest.
func Disable() { runtime.RaceDisable() }

// Enable ends a Disable.
func Enable() { runtime.RaceEnable() }

// Release orders the caller's past before any later Acquire of key.
func Release[T any](key *T) { runtime.RaceReleaseMerge(unsafe.Pointer(key)) }

// Acquire orders every earlier Release of key before the caller's future.
func Acquire[T any](key *T) { runtime.RaceAcquire(unsafe.Pointer(key)) }

// Write counts as a plain write to p, so that two that nothing orders are reported.
func Write[T any](p *T) { runtime.RaceWrite(unsafe.Pointer(p)) }

// A Flag is a bool that takes no space, and stays false, in other builds.
type Flag struct{ set bool }

// Set returns a Flag that is true.
func Set() Flag { return Flag{true} }

// IsSet reports whether f came from Set.
func (f Flag) IsSet() bool { return f.set }
