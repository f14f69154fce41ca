//go:build lmcas_tools

package mutants

import "testing"

// Names in capitals are switches of protocol.pml.

var protocol = []mutant{
	{"NO_TAG", "groups.go", "success && m == max(mark(g.tags[i].Load()), g.owner)", "success", explorer("TestEngine$")},
	{"STATUS_FIRST", "groups.go",
		"v := r.word().load()\n\t\tif g.status.Load() != undecided {\n\t\t\treturn i, conflict{}\n\t\t}",
		"if g.status.Load() != undecided {\n\t\t\treturn i, conflict{}\n\t\t}\n\t\tv := r.word().load()", explorer("TestEnginePaused")},
	{"ONE_SCAN", "reclaim.go", "protected.addHazards()\n\t\tfor", "for", explorer("TestEnginePaused/a_protection")},
	{"NO_REVALIDATE", "groups.go", "if !c.stands() { // if it does, the owner", "if false { //", explorer("TestEngine$")},
	{"ALWAYS_PLAIN_COMMIT", "fast.go", "case g.helped.Load():", "case false:", explorer("TestEngine$")},
	{"NO_LATE_CLEANUP", "groups.go", "g.update() // also removes", "// also removes", explorer("TestEngine$")},
	{"the owner skips the checks", "fast.go", "case hasChecks && !g.checksHold():", "case false:", explorer("TestEngine$/a_marked_word")},
	{"CHECK_FIRST", "fast.go", "\tg.publish()\n", "\tg.publish()\n\tif g.checksHold() {\n\t\tg.records = g.records[:g.marks]\n\t}\n", explorer("TestEngine$/a_marked_word")},
	{"CHECK_PASSES_MARK", "groups.go", "r.word().load() != r.value(r.old) {",
		"func() bool { v := r.word().load(); _, m := v.mark(); return !m && v != r.value(r.old) }() {", explorer("TestTransactions/write_skew")},
	{"PLAIN_COMMIT_WITH_CHECKS", "fast.go", "g.relay(); !hasChecks {", "g.relay(); true {", explorer("TestTransactions/a_check_is")},

	{"a helper skips the checks", "groups.go", "if !g.checksHold() {", "if false {", explorer("TestTransactions/write_skew")},
	{"no address sort", "fast.go", "found&unsorted != 0 && (", "false && (", explorer("TestEngineSections/opposite")},
	{"no escape table", "internal/escape/escape.go", "if v&Mask != R {", "if true {", explorer("TestEngine$/./escaped")},
	{"a helper does not check its hazard", "groups.go", "if !c.stands() { // if it does, no scan", "if false { //", explorer("TestEnginePaused/a_helper_arrives")},
	{"a failed capture counts", "groups.go", "return held\n", "return held || true\n", explorer("TestEngine$/snapshot")},
	{"a mark counts as a mismatch", "records.go", " && !mayCarryGlobalMark(v.bits) && pointerMarkOffset(v.pointer) >= markCount", "", explorer("TestEngine$")},
	{"nobody helps", "groups.go", "\th := claimHelper()\n", "\th := claimHelper()\n\tc = conflict{}\n", explorer("TestEngineFrozen")},
	{"a helper leaves groups retired", "reclaim.go", "handshake in scan\n\tscan()", "handshake in scan", explorer("TestEngine$")},
	{"a stale refusal counts", "update.go", "\t\t\tnew = old\n", "\t\t\treturn true\n", explorer("TestEngine$/update")},
	{"a torn Tagged", "tagged.go", "t.tag.Load() == tag", "true", explorer("TestPairAndTagged")},
}

var sections = []mutant{
	{"NO_BARRIER", "groups.go", "\t\tg.endSection(c)\n", "", explorer("TestEngineSections")},
	{"BARRIER_LAST", "groups.go", "g.endSection(c)\n\t\tif !c.stands() { // if it does, the owner has yet to read that flag\n\t\t\tbreak\n\t\t}",
		"if !c.stands() {\n\t\t\tbreak\n\t\t}\n\t\tg.endSection(c)", explorer("TestEngineSections")},
	{"CHECK_OUTSIDE", "fast.go", "var leave bool\n\tmoved := uint64(sched.BeginSection())+1 != plain // then barriers would miss us\n" +
		"\tok := sched.SectionStep(sched.Load, &g.helped, func() { leave = moved || g.helped.Load() })",
		"leave, ok := g.helped.Load(), true\n\tsched.Point(sched.Load, g)\n\tleave = uint64(sched.BeginSection())+1 != plain || leave", explorer("TestEngineSections")},
	{"SKIP_IF_HELPED", "groups.go", "g.helped.Store(true)\n\t\tg.endSection(c)", "if g.helped.CompareAndSwap(false, true) {\n\t\t\tg.endSection(c)\n\t\t}", explorer("TestEngineSections/two_helpers")},
	{"a section on another CPU", "fast.go", "leave = moved || g.helped.Load()", "leave = moved && false || g.helped.Load()", explorer("TestEngineSections/./migrating")},
	{"a restart counts as a swap", "fast.go", "\t\treturn restarted\n", "\t\treturn swapped\n", explorer("TestEngineSections/./preempted_at_2")},
	{"a refused barrier is ignored", "groups.go", "return g.plain.Load() == 0 || !c.stands()", "return true", explorer("TestEngineSections/./refused")},
}

// stopped is a scenario of tests/stopped.
func stopped(scenario string) catcher {
	return shipped("tests/stopped", "TestOthersFinish/"+scenario, "-parallel=1", "-thorough", "-hang=3s")
}

// The scheduler never runs this code, or runs it otherwise.
var ordinaryBuild = []mutant{
	{"nobody's patience ends", "internal/wait/backoff.go", "for range pauses {", "for pauses > 0 {", stopped("two_integers/2k")},
	{"a retired group keeps no values", "reclaim.go", "r.value(r.old).pointer, r.value(r.new).pointer", "nil, nil", shipped(".", "TestRetiredGroupKeeps")},
	{"the arrangement is released early", "operation.go", "defer item.Put()", "item.Put()", hang(".", "TestWaitingOperationsKeep")},
	{"the spill is released early", "operation.go", "\to := begin(len(records), spill)\n", "\tspill.release()\n\to := begin(len(records), spill)\n", stress(".", "TestContendedOperationsOfEverySize")},
	{"a pool lends an item twice", "internal/scratch/scratch.go", "item != nil && item.lent.Load() == 0 {", "item != nil {", shipped(".", "TestUpdatesNest")},
	{"one pool for all sizes", "internal/scratch/large.go", "{ return 1 << bits.Len(uint(n-1)) }", "{ return max(n, 1<<19) }", shipped(".", "TestHugeOperationLeaves")},
	{"large operations stay pinned", "operation.go", "if n > pinnedRecords {", "if false {", hang(".", "TestLargeOperationsCanBePreempted")},
	{"a torn pair", "snapshot.go", "second, first := loadPair(b.integer())", "second, first := b.integer().Load(), a.integer().Load()", stress(".", "TestLoadsOfTwoNeighbours")},

	{"assembly ignores the write barrier", "fast_amd64.s", "CMPL\truntime·writeBarrier(SB), $0", "CMPL\tAX, AX", hang(".", "TestAssemblyLeavesPointersAlone")},
	{"assembly takes a mark for a mismatch", "fast_amd64.s", "\tCMPL\tR12, R8\n\tJEQ\tput\n", "", shipped(".", "TestAssemblyMatchesItsTwin")},
	{"assembly stores a value that needs escaping", "fast_amd64.s", "\tCMPL\tDX, R8\n\tJEQ\tdecline\n\tADDQ", "\tADDQ", shipped(".", "TestAssemblyMatchesItsTwin")},
	{"assembly accepts a word twice", "fast_amd64.s", "\tJCS\tplace\n\tJEQ\tdecline\n", "\tJLS\tplace\n", shipped(".", "TestAssemblyMatchesItsTwin")},
	{"assembly skips the checks", "fast_amd64.s", "\tCMPQ\tAX, record_old(SI)\n\tJNE\tmeet\n", "", shipped(".", "TestAssemblyMatchesItsTwin")},
	{"assembly commits plainly when helped", "fast_amd64.s", "a section\n\tCMPB\tgroup_helped(DI), $0\n\tJNE\tmeet\n", "a section\n", stopped("two_integers/2k")},
	{"assembly commits checks plainly", "fast_amd64.s", "\tTESTQ\tCX, CX\n\tJNE\tdecide\n", "\tCMPQ\tCX, CX\n\tJNE\tdecide\n", stopped("a_check/2k")},
	{"a section ignores helpers", "fast_amd64.s", "\tCMPB\tgroup_helped(DI), $0\n\tJNE\tleave\n", "", stopped("two_integers/restartable")},
	{"a section does not decide", "fast_amd64.s", "\tMOVQ\t$const_succeeded, group_status(DI)\nstore:", "store:", stopped("two_integers/restartable")},
	{"the kernel is not told of a section", "fast_amd64.s", "IN_FS; MOVQ AX, area_section(R8)", "", stopped("two_integers/restartable")},

	{"no area is registered", "internal/kernel/threads_linux_amd64.go", "errno := rseq(area, areaSize)", "var errno unix.Errno\n\t*cpu = 0",
		shipped("tests/kernel", "TestNothingIsLost", "-stress=5m", "-timeout=6m")},
	{"no barrier is sent", "internal/kernel/sections.go", "err := insist(interrupt, oneCPU, uintptr(cpu))", "var err error",
		shipped("tests/kernel", "TestNothingIsLost", "-stress=5m", "-timeout=6m")},
	{"ended threads are remembered", "internal/kernel/threads_linux_amd64.go", "if at.id <= 0 ||", "if true ||", shipped("tests/kernel", "TestThousandsOfThreads")},
	{"the switch is ignored", "internal/kernel/kernel.go", "if forbiddenAtStart || forbidden() {", "if false {", shipped("tests/kernel", "TestSwitchAvoids")},
}

func TestEngine(t *testing.T) {
	catchEach(t, protocol)
	catchEach(t, sections)
}

func TestOrdinaryBuild(t *testing.T) { catchEach(t, ordinaryBuild) }
