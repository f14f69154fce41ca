//go:build lmcas_tools

package mutants

import "testing"

func TestTransactions(t *testing.T) {
	catchEach(t, []mutant{
		{"reads are not checked", "mcas/log.go", "if !l.unchanged() {", "if false {", explorer("TestBodies")},
		{"no second load after the advance", "mcas/log.go", "b = c.current.Load() // again", "// again", explorer("TestTransactions/newer")},
		{"stamped with an early time", "mcas/commit.go", "time := now() //", "time := l.epoch //", explorer("TestBodies")},
		{"write skew", "mcas/commit.go", "e.read && e.written == nil {", "false {", explorer("TestTransactions/write_skew")},
		{"a capture outlives its instant", "mcas/log.go", "l.epoch, l.captured = epoch, false", "l.epoch = epoch", explorer("TestCapturedRun")},
		{"no look after joining", "mcas/wait.go", "if !l.due() { // after", "if true { // after", explorer("TestWakeUps")},
		{"a leaver drops other sleepers", "mcas/sleepers.go", "all.plain = all.plain.without(s)", "all.plain = nil", explorer("TestWakeUps")},
		{"the baton is dropped at the end", "mcas/atomically.go", "l.turn.End(); l.baton != nil {", "l.turn.End(); false {", explorer("TestAwait")},
		{"the baton is dropped in sleep", "mcas/wait.go", "\t\tl.passBaton()\n", "", explorer("TestAwait")},
		{"the baton goes to one who has left", "mcas/wait.go", "!at.accepts(b) || !at.wake(c, true)", "!at.accepts(b) || at.wake(c, true) && false", explorer("TestAwait")},
		{"writers wait for a frozen claimant", "internal/wait/claim.go", "napUntil(func() int64 { return min(c.until.Load(), limit) }, gone)", "for _ = limit; !gone(); {\n}", explorer("TestClaims/claimant")},

		{"a commit does not stand back", "mcas/commit.go", "\t\tl.turn.StandBack(l.words(true))\n", "", hang("mcas", "TestSlowBodyCommits")},
		{"an Update does not stand back", "update.go", "\t\t\tturn.StandBack(addresses)\n", "", hang(".", "TestSlowUpdateFinishes")},
		{"a sleeper's claim is not posted", "mcas/wait.go", "if goesFirst && s.claim != nil {", "if false {", hang("mcas", "TestSleepersGetTheirTurn")},
		{"a sleeper's claim ignores its run", "internal/wait/claim.go", "+2*c.run.Load()", "", hang("mcas", "TestSlowSleeper")},
		{"the baton is kept through losses", "mcas/atomically.go", "l.passBaton() // it may", "// it may", shipped("mcas", "TestSleeperThatLoses")},
		{"a refused value is offered again", "mcas/var.go", "b != refused && ", "(b != refused || true) && ", shipped("mcas", "TestPredicatesThatPanic")},
		{"a sleeper that has left is signalled", "mcas/wait.go", "e.cell.drop(s, e.gotten); …!s.waker.CompareAndSwap(nil, from)", "…false", shipped("mcas", "TestSleeperOfAnEndedBubble")},
	})
}

func TestCollections(t *testing.T) {
	catchEach(t, []mutant{
		{"a split leaves its leaf", "mcas/collection/map.go", "leaf.Set(tx, slot[K, V]{branch: split})", "", explorer("TestCollections")},
		{"a value is read outside the transaction", "mcas/collection/map.go", "entries[i].value.Get(tx), true", "entries[i].value.Load(), true", shipped("mcas/collection", "TestMapAgainstModel", "-rapid.nofailfile")},
		{"Take sleeps in a herd", "mcas/collection/queue.go", "\tif _, err = q.head.Await", "\tq.head.Get(tx)\n\tif _, err = q.head.Await", shipped("mcas/collection", "TestOneItemWakes")},
		{"room is never counted again", "mcas/collection/bounded.go", "room = b.capacity - q.Len(tx)", "", shipped("mcas/collection", "TestBoundedAgainstModel", "-rapid.nofailfile")},
		{"a loop follows a moved element", "mcas/collection/list.go", "!ok || p.rank != s.rank", "!ok", shipped("mcas/collection", "TestListLoop", "-rapid.nofailfile")},
	})
}
