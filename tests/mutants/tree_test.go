//go:build lmcas_tools

package mutants

import "testing"

// treeSearch is tableSearch for the tree.
func treeSearch(run string) catcher {
	c := explorer("tree", run)
	c.arguments = append(c.arguments, "-gcflags=./tests/internal/objects/trees=-N -l -dwarf=false", "-gcflags=./tests/schedules/tree=-N -l -dwarf=false")
	return c
}

// treeTest is a test beside the tree's code, which is the quickest to compile.
func treeTest(run string) catcher {
	return shipped("internal/tree", run, "-gcflags=./internal/tree=-N -l -dwarf=false")
}

func TestTree(t *testing.T) {
	const (
		lookup, visit, direct = "internal/tree/lookup.go", "internal/tree/visit.go", "internal/tree/direct.go"
		cursor, loop, reshape = "internal/tree/cursor.go", "internal/tree/loop.go", "internal/tree/reshape.go"
		leaf, branch          = "internal/tree/leaf.go", "internal/tree/branch.go"
	)
	catchEach(t, []mutant{
		{"a lookup uses a torn slot", lookup, "return e, held() && ", "return e, ", treeSearch("TestOneLeaf/0:_Load")},
		{"compare sees a torn key", lookup, "[middle])\n\t\t\tif !held()", "[middle])\n\t\t\tif false", treeSearch("TestCompareSeesNoTornKey")},
		{"a lookup trusts its hint", lookup, "!found && (at == 0 || at == count)", "false", treeSearch("TestSplits/1:_Load")},
		{"a lookup ignores a Clear", lookup, " && (t.root.Cell.Has(s.rootHead) || stillHas(t, s.rootHead))", "", treeSearch("TestClear/0:_set_and_clear_0,_Load")},
		{"a write ignores a Clear", direct, "&t.root.Cell, s.rootHead", "new(cell.Cell), cell.Head{}", treeSearch("TestClear/0:_drain,_Swap")},
		{"a merged leaf lives on", reshape, "txlog.Set(h, dropped, leaf[K, V, E]{})", "", treeSearch("TestSplits/0_1:_Swap")},
		{"a step trusts its row", cursor, "bounded && t.order.compare(unpack[K, V](bound).key, c.from.key) == 0", "bounded || bound != nil", treeSearch("TestLoopYieldsWhatStays")},
		{"Ceiling reads two instants", cursor, "txlog.Run(func(h *txlog.Handle) { key, value, ok = firstOf(t, h, s) })\n\t\t\treturn key, value, ok", "c.crosses = peeked\n\t\t\tok = advance(t, nil, &c)", treeSearch("TestEnds")},

		{"a run trusts its hint", visit, "|| !readLeaf(t, h, to, v)", "|| !readLeaf(t, h, to, v) && false", treeTest("TestLargeRuns")},
		{"two runs share spare room", branch, "atomic.CompareAndSwapPointer(&b.children[:n+1][n], nil, child)", "atomic.SwapPointer(&b.children[:n+1][n], child) != child", treeTest("TestRunsDoNotShare")},
		{"a split leaves its entries behind", leaf, "clear(l.slots[kept:])", "", treeTest("TestKeysThatArrive")},
		{"a split ignores the trend", leaf, "l.trend >= clearTrend", "false", treeTest("TestKeysThatArrive")},
		{"a leaf keeps the trend of keys that have left it", leaf, "l.trend > 0 && l.latest >= kept", "false", treeTest("TestKeysThatTurnRound")},
		{"an empty leaf stays", leaf, " || l.count == 0", "", treeTest("TestPopping")},
		{"a run's pops cross a growing gap", cursor, "empty > 1 && h != nil", "false && h != nil", treeTest("TestLargeRuns")},
		{"a loop misses its own writes", loop, "hadWritten || isOutOfDate(t, h, &c)", "hadWritten", treeTest("TestLoopGoesOn")},
		{"a Compute waits for its own claim", "internal/txlog/run.go", "if c.log.Turn.Claiming() {", "if false {", shipped("container", "TestComputeThatWrites/ordered")},
		{"a Compute gives its claim up to its own write", "internal/txlog/run.go", "c.log.HasRead) {", "c.log.HasRead) && false {", shipped("container", "TestComputeThatWrites/ordered")},
		{"a Compute rewrites the root", "internal/txlog/view.go", "if len(named) < l.staleRuns {", "if true {", shipped("container", "TestComputeThatKeepsLosing")},
		{"a cursor goes round for ever", cursor, "c.seeks > 0 &&", "false &&", catcher{treeTest("TestInconsistent").arguments, failure, true}},
	})
}
