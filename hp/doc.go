// Package hp tells a program when no reader is using a resource any more, so
// that it can unmap, close or reuse it. It implements hazard pointers.
//
// The collector already does this for plain memory; for that, atomic.Pointer is
// enough. For one resource that is replaced under its readers, use a [Cell].
// For a linked structure, use the parts:
//
//   - A reader takes a [Holder] from [Acquire], and uses only pointers that its
//     Protect has returned, until it protects another or releases the holder.
//   - A writer first makes the object unreachable, and then calls [Retire], once.
//   - The callback given to Retire runs exactly once, never while the object is
//     protected, and after everything that readers did under its protection.
//
// Readers are lock-free, and through a Cell wait-free. They write no shared cache
// line. A stalled reader holds back only what it protects. Writers wait for no reader
// and no other writer, but may enter the kernel or set a timer; [WithFullFences] and
// [WithMaxDelay] turn those off.
//
// # Callbacks
//
// A callback runs inside some call of Retire, Cell.Store, Reclaim or Close on
// its domain, not always the one that retired its object, or on a background
// goroutine. So callbacks run in any order, and concurrently with the program
// and each other. The package holds no lock meanwhile, but that caller may: a
// callback must not need a lock that is held across those calls.
// [WithBackgroundCallbacks] lifts that rule for Retire and Cell.Store.
//
// A callback may block, which delays the rest of its batch, and it may retire
// more objects, to any depth.
//
// If it panics or ends its goroutine, the rest of its batch still runs, as deferred
// calls do. The panic then reaches the caller of that function. Later panics of the same
// batch, and those on a background goroutine, where there is no caller, are written to
// the standard logger and counted in [Stats].
//
// # Under testing/synctest
//
// A domain works inside a bubble, across several, and after one. Only its timer
// cares where it is. Inside a bubble, each Retire allocates a timer, which lives until
// the bubble's clock reaches it; what the timers have not reclaimed when the bubble ends waits for the
// next Retire, Reclaim or Close. While objects that were retired outside are still
// waiting, their timer serves the bubble too, on the real clock and from outside. So
// callbacks that use a bubble's channels or timers need a domain of their own.
package hp
