// Package cell is the variable of package mcas: how its value is kept, read and
// replaced. It knows nothing of logs. place.pml and views.pml in tests/model model it: change
// them first.
//
// # The parts
//
//   - Cell: a variable without its type. A Variable adds its kind, which can copy and
//     allocate values. A Var has the type itself, and serves the shortcuts.
//   - Head: the one word of a variable that a commit swaps. It holds a ticket or a
//     box, and neither ever returns to it, so a head names a version.
//   - Place: where the value usually is.
//   - Ticket: a count of the variable's writes, and the number of its writer's desk.
//   - Settled: the last ticket whose writer has finished with the place. A head is
//     quiet when settled has reached it.
//   - Box: a value that never changes, for when the place cannot be used. It
//     remembers the last ticket.
//   - Draft: where a writer builds a new value. A Writer has a stock of them.
//   - Desk: lists the drafts of a commit in progress, for readers to find.
//   - Stamp: when a version was committed, by the clock.
//   - Era: one reading of the clock, with the views that were open at it.
//   - View: a reader of one instant, for whose sake writers keep old values.
//   - History: a variable's old values that some view may still want.
//
// # Writing
//
// A commit is one lmcas.CompareAndSwap of heads. Whoever replaces a quiet head is its
// only successor, and so owns the place. It copies its draft in, and stores the stamp,
// and then settled. A writer that finds the head not quiet commits a box instead, and
// leaves the place alone. So nobody waits, and an ordinary write allocates nothing.
//
// # Reading
//
// A reader copies from wherever the head says that the value is: the box, the place,
// or the writer's draft. It then checks that the value has not moved. Until then the
// copy may be torn. Each pointer in it is whole, so the collector is safe, but nothing
// may follow one, compare the copy, or show it to a user.
//
// # Views
//
// A view counts itself as open, and then advances the clock: that is its instant. A
// writer loads its heads, and then looks for open views. If there are any, its commit is
// exact: it saves what it replaces in the histories, is stamped beforehand, and takes
// effect only if the clock has not moved. If views keep moving it, the commit is posted
// on the clock, and whoever would move that next makes the swap first. A view reads the
// newest version that is stamped before its instant.
//
// A commit that saw no views may take effect just after one has opened. It has saved
// nothing, so a view that meets it is spoiled, and starts again at a later instant. It
// first rewrites that variable with its own value, so that it cannot be spoiled there again.
//
// Keeping old versions only for open snapshots is the idea of Wei and others,
// "Constant-Time Snapshots with Applications to Concurrent Data Structures" (2021).
package cell
