//go:build lmcas_tools

package mutants

import "testing"

func TestTransactions(t *testing.T) {
	catchEach(t, []mutant{
		{"reads are not checked", "internal/txlog/read.go", "if !cell.Unchanged(l.entries) {", "if false {", explorer("transactions", "TestBodies")},
		{"reads are not checked in a short run", "internal/txlog/read.go", "!e.Cell.Has(e.Seen) {", "e == nil {", shipped("mcas", "TestSmallReaders")},
		{"no second load after the advance", "internal/txlog/read.go", "head = v.Read(value).Head // again", "// again", explorer("transactions", "TestTransactions/newer")},
		{"a second Get is not checked", "internal/txlog/read.go", "case !v.Reread(e.Seen, value):", "case !v.Reread(e.Seen, value) && false:", shipped("mcas", "TestSecondGet")},
		{"writes are undone oldest first", "internal/txlog/write.go", "slices.Backward(l.undo", "slices.All(l.undo", shipped("mcas", "TestOrElseUndoesAWrite")},
		{"a branch overwrites an outer draft", "internal/txlog/write.go", " || e.Draft.Note < l.current", "", shipped("mcas", "TestOrElseUndoes")},
		{"write skew", "internal/cell/commit.go", "if n < len(accesses) {", "if false {", explorer("transactions", "TestTransactions/write_skew")},
		{"no look after joining", "mcas/wait.go", "if !due(watches) { // after", "if true { // after", explorer("transactions", "TestWakeUps")},
		{"a leaver drops other sleepers", "internal/sleep/list.go", "all.plain = all.plain.without(s)", "all.plain = nil", explorer("transactions", "TestWakeUps")},
		{"the baton is dropped at the end", "mcas/call.go", "\t\tc.passBaton()\n\t\tc.reset()", "\t\tc.reset()", explorer("transactions", "TestAwait")},
		{"the baton is dropped in sleep", "mcas/wait.go", "\t\tc.passBaton()\n", "", explorer("transactions", "TestAwait")},
		{"any wake-up passes for the baton", "mcas/wait.go", "&e.Cell.Sleepers == c.baton", "c.baton != nil", explorer("transactions", "TestSleepersOnTwoVariables")},
		{"the baton goes to one who has left", "internal/sleep/list.go", "!at.accepts() || !at.wake(l, true)", "!at.accepts() || at.wake(l, true) && false", explorer("transactions", "TestAwait")},
		{"writers wait for a frozen claimant", "internal/wait/claim.go", "napUntil(func() int64 { return min(c.until.Load(), limit) }, gone)", "for _ = limit; !gone(); {\n}", explorer("transactions", "TestClaims/claimant")},

		{"a commit does not stand back", "internal/cell/commit.go", "\t\tw.Turn.StandBack(Words(accesses, true))\n", "", hang("mcas", "TestSlowBodyCommits")},
		{"a Store does not stand back", "internal/cell/alone.go", "place != nil && wait.Quiet() &&", "place != nil &&", hang("mcas", "TestSlowBodyCommits.*/Store")},
		{"a Var's Update does not stand back", "internal/cell/alone.go", "quiet && wait.Quiet() &&", "quiet &&", hang("mcas", "TestSlowUpdateFinishes")},
		{"an Update does not stand back", "update.go", "\t\t\tturn.StandBack(addresses)\n", "", hang(".", "TestSlowUpdateFinishes")},
		{"a sleeper's claim is not posted", "internal/sleep/sleeper.go", "if goesFirst && s.claim != nil {", "if false {", hang("mcas", "TestSleepersGetTheirTurn")},
		{"a sleeper's claim ignores its run", "internal/wait/claim.go", "+2*c.run.Load()", "", shipped("internal/wait", "TestSleepersClaimCovers")},
		{"the baton is kept through losses", "mcas/call.go", "c.passBaton() // it may", "// it may", shipped("mcas", "TestSleeperThatLoses")},
		{"a refused value is offered again", "mcas/var.go", "version.Head != refused && ", "(version.Head != refused || true) && ", shipped("mcas", "TestPredicatesThatPanic")},
		{"a shared Tx is not reported", "internal/txlog/handle.go", "race.Write(h)", "", shipped("tests/races", "TestSharedTxIsReported", "-race")},
		{"a sleeper that has left is signalled", "internal/sleep/sleeper.go", "s.waker.Swap(nobody)", "s.waker.Load()", shipped("internal/sleep", "TestSleeperThatHasLeft")},
	})
}
