//go:build lmcas_tools

package mutants

import "testing"

// tableSearch is explorer for the hash table. Nearly all of its time goes in compiling the
// table for each type of value, so it does without the optimizer there.
func tableSearch(run string) catcher {
	c := explorer("table", run)
	c.arguments = append(c.arguments, "-gcflags=./tests/internal/objects/tables=-N -l -dwarf=false", "-gcflags=./tests/schedules/table=-N -l -dwarf=false")
	return c
}

func TestTable(t *testing.T) {
	const (
		lookup, write  = "internal/table/lookup.go", "internal/table/write.go"
		direct, logged = "internal/table/direct.go", "internal/table/logged.go"
		all, resize    = "internal/table/all.go", "internal/table/resize.go"
	)
	catchEach(t, []mutant{
		{"a lookup uses a torn slot", lookup, "if !v.Cell.Has(head) {", "if false {", tableSearch("TestOneBucket/0:_Load")},
		{"a lookup trusts the shape", lookup, " || !tags.covers(index, hash)", "", tableSearch("TestSplits/1:_Load")},
		{"a lookup ignores a Clear", lookup, "h == nil && t.root.Cell.Has(rootHead)", "h == nil", tableSearch("TestClear/0:_set_and_clear_0,_Load")},
		{"a write trusts the shape", write, " || !top.tags.covers(index, hash)", "", tableSearch("TestSplits/1:_Swap")},
		{"a write that changes nothing ignores a Clear", write, " || !t.root.Cell.Has(rootHead) {\n\t\treturn t.writeSlowly(key, value, o)\n\t}\n\n", " {\n\t\treturn t.writeSlowly(key, value, o)\n\t}\n\n", tableSearch("TestClear/0:_set_and_clear_3,_LoadOr")},
		{"a write is not guarded by the root", write, "&t.root.Cell, rootHead", "&r.shape.Cell, shapeHead", tableSearch("TestClear/0:_drain,_Store")},
		{"a write wakes nobody", "internal/cell/edit.go", "node.Sleepers.Any() || ", "", tableSearch("TestSleeper/a_store")},

		{"a slow read trusts the shape", direct, "if !b.tags.hasDepth(depth) {", "if depth > 64 {", tableSearch("TestSplits/1:_Load")},
		{"a slow read ignores a Clear", direct, "if t.root.Cell.Head() == r.rootHead {", "if true {", tableSearch("TestClear/0_and_:_set_and_clear")},
		{"a spread key is read after its removal", direct, "if r.variable.Cell.Head() != r.bucketHead {", "if false {", tableSearch("TestSpreading/0_and_:_set_and_delete")},
		{"a slow write is not guarded by the root", direct, "Cell: &t.root.Cell, Reads: 1, Seen: r.rootHead", "Cell: new(cell.Cell), Reads: 1", tableSearch("TestClear/0_and_:_drain")},
		{"a verdict outlives its value", direct, "version[E]{true, own, r.ownHead}", "version[E]{known: true, own: own}", tableSearch("TestSpreading/0_and_:_Compute")},

		{"a run trusts the shape", logged, "return v.tags.hasDepth(v.depth)", "return true", tableSearch("TestSplits/1:_set")},
		{"a loop goes over a merged bucket again", all, "whole := c.next<<depth == 0", "whole := true", tableSearch("TestLoop/merges")},
		{"a loop trusts a bucket that a refill has written", all, " || current() != g { //", " { //", tableSearch("TestLoop/a_refill")},
		{"a merged bucket lives on", resize, "\ttxlog.Set(h, upper, bucket[K, V, E]{})\n", "", tableSearch("TestSplits/0_1:_Swap")},

		{"a Compute spreads its bucket only once", direct, "losses >= patientLosses", "losses == patientLosses", shipped("container/hashmap", "TestComputeOutlasts")},
		{"a refilled table has a new seed", "internal/table/table.go", "keys.Seed[K](&t.hasher)", "t.hasher = keys.Hasher{}\nkeys.Seed[K](&t.hasher)", shipped("container/hashmap", "TestLoopOutlastsARefill")},
		{"a Clear reads the root", logged, "{ txlog.Set(h, &t.root, root{}) }", "{ *txlog.Edit(h, &t.root) = root{} }", shipped("tests/compat", "TestClearReadsNothing")},
		{"a Set reads the value that it replaces", logged, "txlog.Set(h, own, ", "txlog.Get(h, own)\ntxlog.Set(h, own, ", shipped("tests/compat", "TestSetDoesNotRead")},
		{"a key changes its sign behind its bucket", direct, " || keys.SignsDiffer(&t.hasher, unpack[K, V](&r.entry).key, key)", "", shipped("container/hashmap", "TestSetDoesNotUndo")},
		{"all keys that may hold a float differ", "internal/keys/signs.go", " && pointeesDiffer(&a, &b)", "", shipped("container/hashmap", "TestStoreOfAnEqualKey")},
		{"only a body's own writes spread every bucket", "internal/txlog/blame.go", "l.BlamesAny() && l.blame.losses", "l.BlamesBody() && l.blame.losses", shipped("tests/compat", "TestBodyOutlasts")},
		{"a drained table looks no more often", "internal/table/shape.go", "s.shrinking = n < s.buckets", "", stress("internal/table", "TestDrainedTable")},
		{"a loop spreads no bucket", "internal/table/all.go", "relieveInPassing(t, h.Log(), c.hash())", "", shipped("tests/compat", "TestLoopThatStops")},
		{"a run splits a bucket that it should spread", "internal/table/resize.go", "relieveInPassing(t, h.Log(), s.next())", "", stress("tests/compat", "TestBodyThatAddsMany")},
		{"a Compute waits for its own claim", direct, "if w.Turn.Claiming() {", "if false {", shipped("container", "TestComputeThatWrites/hashmap")},
		{"a Compute outwaits its claim to spread", direct, "if turn.Claiming() {", "if false {", shipped("container", "TestComputeThatWrites/unspread")},
		{"a Compute gives its claim up to its own write", direct, "if wrote && now.known", "if false && wrote && now.known", shipped("container", "TestComputeThatWrites/hashmap")},
		{"a body spreads one bucket in each run", "internal/table/crowd.go", "l.Suspects(bucket)", "l.Blames(bucket)", shipped("container/hashmap", "TestBodyMayOverwriteMany")},
		{"a run crowds a table on suspicion", "internal/table/crowd.go", "l.Blames(bucket)", "l.Suspects(bucket)", shipped("tests/compat", "TestBodyThatHasLostOften")},
		{"a long run spreads one bucket at a time", "internal/table/crowd.go", "len(l.Entries()) / checksPerSpread", "0", shipped("internal/table", "TestSpreadingRun")},
		{"a write wakes nobody who sleeps on the count", "internal/cell/edit.go", " || counter != nil && counter.Sleepers.Any()", "", shipped("container", "TestSleeperOnLen/hashmap")},
		{"a write stores the wrong slot", write, "&b.slots[at.slot])", "&b.slots[0])", shipped("internal/table", "TestEveryPath")},
		{"a draft keeps a removed value", write, "!size.pointers", "true", shipped("internal/table", "TestNoDraftKeeps")},
		{"every loop starts at one hash", all, "rand.Uint64()", "rand.Uint64() & 0", shipped("internal/table", "TestDraining")},
		{"all tables have one seed", "internal/keys/keys.go", "rand.Uint64()&^flags |", "rand.Uint64()&0 |", shipped("internal/table", "TestNoPattern")},
		{"a filled table stays in boxes", logged, "{ unboxAll(t) }", "{ tidy(t) }", shipped("internal/table", "TestNoBox")},
	})
}

func TestMichaelsExample(t *testing.T) {
	const set = "examples/hashset/michael/set.go"
	catchEach(t, []mutant{
		{"a walk goes on from a removed node", set, "if seen.isMarked {", "if false {", explorer("maps", "TestMichael")},
		{"a walk has one hazard pointer", set, "w.behind.Swap(&w.ahead)", "", explorer("maps", "TestStalls/Michael")},
		{"a node is reused at once", set, "hp.Retire(s.pool.domain, w.current, s.pool.free.Push)", "s.pool.free.Push(w.current)", explorer("maps", "TestStalls/Michael")},
	})
}
