//go:build lmcas_tools

package mutants

import "testing"

func TestValuesInPlace(t *testing.T) {
	catchEach(t, []mutant{
		{"no second look at the head", "internal/cell/read.go", "return !s.Head.isTicket() || c.Head() == s.Head", "return true", explorer("transactions", "TestValuesInPlace/a_load")},
		{"no second look in Load", "internal/cell/read.go", "if v.Cell.Has(head) {", "if head == head {", explorer("transactions", "TestValuesInPlace/a_load")},
		{"no second look in Get", "internal/txlog/read.go", "case !v.Cell.Has(head):", "case false:", explorer("transactions", "TestValuesInPlace/a_Get")},
		{"no second look in Update", "internal/cell/alone.go", "place != nil && v.Cell.Has(head)", "place != nil", explorer("transactions", "TestValuesInPlace/updates")},
		{"the head is checked before settled", "internal/cell/read.go", "\tif s.inDraft && c.hasSettled…return !s.Head.isTicket() || c.Head() == s.Head", "\tsame := !s.Head.isTicket() || c.Head() == s.Head\n\tif s.inDraft && c.hasSettled…return same", explorer("transactions", "TestValuesInPlace/a_draft")},
		{"only the head is checked for a draft", "internal/cell/read.go", "if s.inDraft && c.hasSettled", "if false && c.hasSettled", explorer("transactions", "TestValuesInPlace/a_draft")},
		{"a desk's list is trusted before the copy", "internal/cell/read.go", "if !c.Held(sight) { //", "if false { //", explorer("transactions", "TestValuesInPlace/a_desk")},
		{"the place is read before it has settled", "internal/cell/read.go", "v.Cell.hasSettled(head) {", "head != 0 {", explorer("transactions", "TestValuesInPlace/a_load")},
		{"a writer writes over a writer", "internal/cell/commit.go", "(a.Cell.hasSettled(last) || ", "(true || ", explorer("transactions", "TestValuesInPlace/an_update_overtakes")},
		{"a quick writer writes over a writer", "internal/cell/quick.go", "c.settled.Load() != uint64(old.ticket())", "!old.isTicket()", explorer("transactions", "TestValuesInPlace/a_commit_overtakes")},
		{"a box forgets a writer", "internal/cell/commit.go", "b.last = a.Seen.lastTicket()", "b.last = ticket(a.Cell.settled.Load())", explorer("transactions", "TestValuesInPlace/an_update_overtakes")},
		{"settled comes before the copy", "internal/cell/settle.go", "\tswitch {\n\tcase d.box == nil:…\tc.markSettled(d.ticket, stamp)\n}", "\tc.markSettled(d.ticket, stamp)\n\tswitch {\n\tcase d.box == nil:…}", explorer("transactions", "TestValuesInPlace/a_Get")},
		{"settled comes before Update's copy", "internal/cell/quick.go", "\tcopyValue((*T)(v.Cell.place), Value[T](d))\n\tv.Cell.markSettled(new, lateStamp(Now()))\n", "\tv.Cell.markSettled(new, lateStamp(Now()))\n\tcopyValue((*T)(v.Cell.place), Value[T](d))\n", explorer("transactions", "TestValuesInPlace/a_load")},
		{"a draft is erased before settled", "internal/cell/settle.go", "\t\tcopyShared(d.kind, c.place, d.Value())\n", "\t\tcopyShared(d.kind, c.place, d.Value())\n\t\tcopyShared(d.kind, d.Value(), nil)\n", explorer("transactions", "TestValuesInPlace/a_Get")},
		{"settled comes before the stamp", "internal/cell/settle.go", "\tatom.StoreRelease(&c.stamp, uint64(stamp))\n\tatom.StoreRelease(&c.settled, uint64(t))\n", "\tatom.StoreRelease(&c.settled, uint64(t))\n\tatom.StoreRelease(&c.stamp, uint64(stamp))\n", explorer("transactions", "TestViews/beside")},
		{"a quick commit's stamp is early", "internal/cell/quick.go", "\tvar records Records\n…stamp, result, mayLinger := lateStamp(Now()),", "\tvar records Records\n\tearly := Now()\n…stamp, result, mayLinger := lateStamp(early),", explorer("transactions", "TestViews/beside_a_commit")},
		{"a Store's stamp is early", "internal/cell/quick.go", "\tnew := old.next(desk.number)\n…v.Cell.markSettled(new, lateStamp(Now()))", "\tnew, early := old.next(desk.number), Now()\n…v.Cell.markSettled(new, lateStamp(early))", explorer("transactions", "TestViews/reading_twice")},
		{"a box's stamp is early", "internal/cell/commit.go", "b.initStamp(c.pending)", "b.initStamp(lateStamp(Now()))", explorer("transactions", "TestViews/beside_boxes")},
		{"a quick commit checks no reads", "internal/cell/quick.go", "c.head.Change(old.word, hook.Unchanged[box]())", "c.head.Change(c.head.Load(), hook.Unchanged[box]())", explorer("transactions", "TestTransactions/write_skew")},
		{"a quick commit wakes nobody", "internal/cell/quick.go", "result = MustWake", "", explorer("transactions", "TestWakeUps/one_write")},
		{"an overtaker does not clear the place", "internal/cell/settle.go", "a.Cell.hasSettled(t) && hasPointers", "false && hasPointers", explorer("transactions", "TestValuesInPlace/an_update_overtakes")},
		{"the overtaken commit does not clear it", "internal/cell/settle.go", "case d.pointers && d.ticket != 0 &&", "case false &&", explorer("transactions", "TestValuesInPlace/a_commit_overtakes")},
		{"the overtaken Update does not clear it", "internal/cell/quick.go", "if !v.Cell.Has(new.head()) {", "if false {", explorer("transactions", "TestValuesInPlace/an_update_overtakes")},
		{"a losing reader claims no turn", "internal/cell/read.go", "\t\tturn.Lost(v.words())\n", "", explorer("transactions", "TestReaderThatKeepsLosing")},

		{"a reader trusts that a desk exists", "internal/cell/desk.go", "if o == nil { //", "if false { //", shipped("internal/cell", "TestFirstTicket")},
		{"a box leaves the old value in the place", "internal/cell/settle.go", "\t\tcopyShared(d.kind, c.place, nil)\n", "", shipped("mcas", "TestNoReplacedValue")},
		{"a draft keeps its value", "internal/cell/draft.go", "copyShared(d.kind, d.Value(), nil)", "", shipped("mcas", "TestNoReplacedValue")},
		{"a draft serves another type", "internal/cell/draft.go", "s.drafts[i].kind == k {", "true {", shipped("mcas", "TestManyTypes")},
		{"NewVar shares a cache line", "internal/cell/var.go", "c = newWithPlace[T, [32]byte]()", "c = newWithPlace[T, [0]byte]()", shipped("mcas", "TestNewVarHasItsOwn")},
	})
}

func TestViews(t *testing.T) {
	catchEach(t, []mutant{
		{"a writer looks for views before its heads", "internal/cell/commit.go", "\t\tn := 0\n…\t\tif viewsAreOpen() {", "\t\tn, open := 0, viewsAreOpen()\n…\t\tif open {", explorer("transactions", "TestViewRestarts/once,")},
		{"a quick writer looks for views before its heads", "internal/cell/quick.go", "\tvar records Records\n…writes == 0 || viewsAreOpen()", "\tvar records Records\n\topen := viewsAreOpen()\n…writes == 0 || open", explorer("transactions", "TestViewRestarts/once,")},
		{"a Store does not look for views", "internal/cell/quick.go", "desk == nil || viewsAreOpen()", "desk == nil", shipped("mcas", "TestViewGivesOld")},
		{"a view counts itself after its instant", "internal/cell/view.go", "\tw.moveTo(newInstant())\n…\trace.Disable()\n\tclock.views.Add(1)", "…\tw.moveTo(newInstant())\n\trace.Disable()\n\tclock.views.Add(1)", explorer("transactions", "TestViewRestarts/never")},
		{"the clock is not checked", "internal/cell/exact.go", "records = append(records, clock.era.Change(e, hook.Unchanged[era]()))", "", explorer("transactions", "TestViews/a_second_view")},
		{"no exact version is saved", "internal/cell/history.go", "if youngest.wants(sight.Stamp) {", "if sight.Stamp&exactFlag == 0 {", explorer("transactions", "TestViews/a_long_view")},
		{"an unclear version is not saved", "internal/cell/history.go", "return !stamp.since(i.time) }", "return stamp.Before(i.time) }", explorer("transactions", "TestViews/a_commit_under_way")},
		{"a replaced version goes first in a history", "internal/cell/history.go", "if s.cell.Head() != head {", "if false {", explorer("transactions", "TestViews/one_saves")},
		{"a closing view hands nothing on", "internal/cell/history.go", "s.handTo(older)", "s.handTo(nil)\n_ = older", explorer("transactions", "TestViews/the_younger")},
		{"a version that has left still leads on", "internal/cell/history.go", "s.older.Change(older, removed)", "s.older.Expect(older)", explorer("transactions", "TestViewsCloseTogether")},
		{"a version leaves its neighbour leading back to it", "internal/cell/history.go", ", older.newer.Change(s, newer))", ")", explorer("transactions", "TestViewsCloseTogether")},
		{"a version does not lead back to the next", "internal/cell/history.go", "newest.newer.Change(nil, s)", "newest.newer.Expect(nil)", explorer("transactions", "TestClosingAView")},
		{"a version that has left keeps a later one", "internal/cell/history.go", "\t\ts.newer.Store(nil)\n", "", shipped("internal/cell", "TestVersionThatHasLeft")},
		{"a loser leaves what it has saved", "internal/cell/exact.go", "\t\tc.handOver(nil)\n", "", explorer("transactions", "TestViews/two_save")},
		{"the clock advances past a posted commit", "internal/cell/clock.go", "if e.posted != nil {", "if e.posted != nil && opening == nil {", explorer("transactions", "TestViews/a_posted_commit")},
		{"a posted commit saves only for open views", "internal/cell/exact.go", "c.save(everyInstant)", "c.save(currentEra().youngest.firstOpen())", explorer("transactions", "TestViews/a_view_opens")},
		{"a posted commit is stamped after its swap", "internal/cell/exact.go", "\t\tb.storeStamp(exactStamp(time))\n", "\t\t_ = b\n", explorer("transactions", "TestViewsCannotStarve")},
		{"a spoiler is not secured", "internal/cell/view.go", "\tv.Secure(w, writer)\n", "", explorer("transactions", "TestViewRestarts")},
		{"a stalled commit spoils a run for each variable", "internal/cell/view.go", "if w.spoiler > pending {", "if false {", explorer("transactions", "TestViewRestarts/once_for_a_stalled")},
		{"a spoiled reader secures only its spoiler", "internal/txlog/view.go", "if len(named) < l.staleRuns {", "if len(named) < l.staleRuns-1 {", explorer("transactions", "TestSpoiledReader")},
		{"a run's view moves without a check", "internal/txlog/view.go", "return cell.Unchanged(l.entries) })", "return true })", explorer("transactions", "TestRunInAView")},
		{"a spoiled run's hooks stay", "mcas/view.go", "; c.reset() {", "; c.log.Reset() {", explorer("transactions", "TestViewRunsNoHook")},
		{"a commit is never posted", "internal/cell/commit.go", "try > checkedTries, 0, 0", "try > checkedTries && !viewsAreOpen(), 0, 0", explorer("transactions", "TestCommitOutlasts")},

		{"the clock counts against MaxRecords", "operation.go", "checkCount(counted(records))", "checkCount(len(records))", shipped("mcas", "TestViewHasNoLimit")},
		{"every version is kept", "internal/cell/history.go", "i != nil && i.wants(s.stamp);", "i != nil;", shipped("mcas", "TestLongViewKeeps")},
		{"closed views stay linked", "internal/cell/history.go", "\t\ti.older.Store(open)\n", "", shipped("mcas", "TestLongViewKeeps", "-short")},
		{"old values outlive their view", "internal/cell/view.go", "\tw.instant.close()\n", "", shipped("mcas", "TestViewGivesOld")},
		{"a rewrite wakes sleepers", "internal/cell/alone.go", "\tw.takeBack(kept)\n", "\tw.takeBack(kept)\n\tv.Sleepers.Wake()\n", shipped("internal/cell", "TestRewriteWakes")},
		{"a rewrite does not stand back", "internal/cell/alone.go", "\t\tv.replace(head, d, w)\n", "\t\tw.commitAny([]Access{{Cell: v.Cell, Reads: 1, Seen: head, Draft: d}})\n", shipped("internal/cell", "TestRewriteStands")},
		{"a stale reader gets no view", "internal/txlog/view.go", "if l.shouldWait(len(named)) {", "if true {", shipped("mcas", "TestSmallReaders")},
		{"a short transfer opens a view", "internal/txlog/view.go", "if l.shouldWait(len(named)) {", "if false {", shipped("mcas", "TestShortTransfer")},
		{"a reader rewrites what nobody has spoiled", "internal/txlog/view.go", "if len(named) < l.staleRuns {", "if true {", shipped("mcas", "TestNestedReader")},
		{"a reader of two variables rewrites the quiet one", "internal/txlog/read.go", "\t\tl.reread = true\n", "", shipped("mcas", "TestNestedReaderOfTwo")},
		{"a run in a view misses its own Store", "internal/txlog/read.go", "\t\tl.catchUpView()\n", "", shipped("mcas", "TestBodyInAView")},
		{"a sleeper keeps its view", "mcas/call.go", "\tc.log.EndRescue()\n", "", shipped("mcas", "TestBodyInAView")},
	})
}
