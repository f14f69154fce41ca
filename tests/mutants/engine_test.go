//go:build lmcas_tools

package mutants

import (
	"regexp"
	"testing"
)

// Names in capitals are switches of protocol.pml.

var protocol = []mutant{
	{"NO_TAG", "phases.go", "success && m == max(mark(g.tags[i].Load()), g.owner)", "success", explorer("engine", "TestEngine$")},
	{"STATUS_FIRST", "phases.go",
		"v := r.word().load()\n\t\tif g.status.Load() != undecided {\n\t\t\treturn i, conflict{}\n\t\t}",
		"if g.status.Load() != undecided {\n\t\t\treturn i, conflict{}\n\t\t}\n\t\tv := r.word().load()", explorer("engine", "TestEnginePaused")},
	{"ONE_SCAN", "reclaim.go", "protected.addHazards()\n\t\tfor", "for", explorer("engine", "TestEnginePaused/a_protection")},
	{"NO_REVALIDATE", "help.go", "if !c.stands() { // if it does, the owner", "if false { //", explorer("engine", "TestEngine$")},
	{"ALWAYS_PLAIN_COMMIT", "commit.go", "if !ready || g.helped.Load() {", "if !ready {", explorer("engine", "TestEngine$")},
	{"NO_LATE_CLEANUP", "help.go", "g.update() // also removes", "// also removes", explorer("engine", "TestEngine$")},
	{"the owner skips the checks", "commit.go", "return len(records), g.checksHold()", "return len(records), true", explorer("engine", "TestEngine$/a_marked_word")},
	{"CHECK_FIRST", "commit.go", "\tg.publish()\n", "\tg.publish()\n\tif g.checksHold() {\n\t\tg.records = g.records[:g.marks]\n\t}\n", explorer("engine", "TestEngine$/a_marked_word")},
	{"CHECK_PASSES_MARK", "phases.go", "r.word().load() != r.value(r.old) {",
		"func() bool { v := r.word().load(); _, m := v.mark(); return !m && v != r.value(r.old) }() {", explorer("transactions", "TestTransactions/write_skew")},
	{"PLAIN_COMMIT_WITH_CHECKS", "commit.go", "marked < len(g.records); !hasChecks {", "marked < len(g.records); hasChecks || true {", explorer("transactions", "TestTransactions/a_check_is")},

	{"a helper skips the checks", "phases.go", "if !g.checksHold() {", "if false {", explorer("transactions", "TestTransactions/write_skew")},
	{"no address sort", "fast_go.go", "found&unsorted != 0 && (", "false && (", explorer("engine", "TestEngineSections/opposite")},
	{"no escape table", "internal/escape/escape.go", "if v&Mask != R {", "if true {", explorer("engine", "TestEngine$/./escaped")},
	{"a helper does not check its hazard", "help.go", "if !c.stands() { // if it does, no scan", "if false { //", explorer("engine", "TestEnginePaused/a_helper_arrives")},
	{"a failed capture counts", "owner.go", "return held\n", "return held || true\n", explorer("engine", "TestEngine$/snapshot")},
	{"a mark counts as a mismatch", "records.go", " && !mayCarryGlobalMark(v.bits) && pointerMarkOffset(v.pointer) >= markCount", "", explorer("engine", "TestEngine$")},
	{"nobody helps", "help.go", "\th := claimHelper()\n", "\th := claimHelper()\n\tc = conflict{}\n", explorer("engine", "TestEngineFrozen")},
	{"a helper leaves groups retired", "reclaim.go", "handshake in scan\n\tscan()", "handshake in scan", explorer("engine", "TestEngine$")},
	{"a stale refusal counts", "update.go", "\t\t\tnew = old\n", "\t\t\treturn true\n", explorer("engine", "TestEngine$/update")},
	{"a torn Tagged", "tagged.go", "t.tag.Load() == tag", "true", explorer("engine", "TestPairAndTagged")},
}

var sections = []mutant{
	{"NO_BARRIER", "help.go", "\t\tg.endSection(c)\n", "", explorer("engine", "TestEngineSections")},
	{"BARRIER_LAST", "help.go", "g.endSection(c)\n\t\tif !c.stands() { // if it does, the owner has yet to read that flag\n\t\t\tbreak\n\t\t}",
		"if !c.stands() {\n\t\t\tbreak\n\t\t}\n\t\tg.endSection(c)", explorer("engine", "TestEngineSections")},
	{"CHECK_OUTSIDE", "section_sched.go", "var leave bool\n\tmoved := uint64(sched.BeginSection())+1 != plain // then barriers would miss us\n" +
		"\tok := sched.SectionStep(sched.Load, &g.helped, func() { leave = moved || g.helped.Load() })",
		"leave, ok := g.helped.Load(), true\n\tsched.Point(sched.Load, g)\n\tleave = uint64(sched.BeginSection())+1 != plain || leave", explorer("engine", "TestEngineSections")},
	{"SKIP_IF_HELPED", "help.go", "g.helped.Store(true)\n\t\tg.endSection(c)", "if g.helped.CompareAndSwap(false, true) {\n\t\t\tg.endSection(c)\n\t\t}", explorer("engine", "TestEngineSections/two_helpers")},
	{"a section on another CPU", "section_sched.go", "leave = moved || g.helped.Load()", "leave = moved && false || g.helped.Load()", explorer("engine", "TestEngineSections/./migrating")},
	{"a restart counts as a swap", "section_sched.go", "\t\treturn restarted\n", "\t\treturn swapped\n", explorer("engine", "TestEngineSections/./preempted_at_2")},
	{"a refused barrier is ignored", "help.go", "return g.plain.Load() == 0 || !c.stands()", "return true", explorer("engine", "TestEngineSections/./refused")},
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
	{"large operations stay pinned", "owner.go", "if n > pinnedRecords {", "if false {", hang(".", "TestLargeOperationsCanBePreempted")},
	{"rare losses make a streak", "internal/wait/streak.go", "time-s.last > streakGap", "false", shipped("internal/wait", "TestOnlyLosses")},
	{"a lost race is not counted", "swap.go", "wait.LostRace()", "wait.Quiet()", hang(".", "TestOnlyARaceThatIsLost")},
	{"a torn pair", "neighbours.go", "second, first := loadPair(b.integer())", "second, first := b.integer().Load(), a.integer().Load()", stress(".", "TestLoadsOfTwoNeighbours")},

	{"assembly takes a mark for a mismatch", "fast_amd64.s", "\tCMPL\tR12, R8\n\tJEQ\tput\n", "", shipped(".", "TestAssemblyMatchesItsTwin")},
	{"assembly stores a value that needs escaping", "fast_amd64.s", "\tCMPL\tDX, R8\n\tJEQ\tdecline\n\tADDQ", "\tADDQ", shipped(".", "TestAssemblyMatchesItsTwin")},
	{"assembly accepts a word twice", "fast_amd64.s", "\tJCS\tplace\n\tJEQ\tdecline\n", "\tJLS\tplace\n", shipped(".", "TestAssemblyMatchesItsTwin")},
	{"assembly skips the checks", "fast_amd64.s", "\tCMPQ\tAX, record_old(SI)\n\tJNE\tmeet\n", "", shipped(".", "TestAssemblyMatchesItsTwin")},
	{"assembly commits plainly when helped", "fast_amd64.s", "a section\n\tCMPB\tgroup_helped(DI), $0\n\tJNE\tmeet\n", "a section\n", stopped("two_integers/2k")},
	{"assembly commits checks plainly", "fast_amd64.s", "\tTESTQ\tCX, CX\n\tJNE\tdecide\n", "\tCMPQ\tCX, CX\n\tJNE\tdecide\n", stopped("a_check/2k")},
	{"a section ignores helpers", "section_amd64.s", "\tCMPB\tgroup_helped(DI), $0\n\tJNE\tleave\n", "", stopped("two_integers/restartable")},
	{"a section does not decide", "section_amd64.s", "\tMOVQ\t$const_succeeded, group_status(DI)\nstore:", "store:", stopped("two_integers/restartable")},
	{"the kernel is not told of a section", "section_amd64.s", "IN_FS; MOVQ AX, area_section(R8)", "", stopped("two_integers/restartable")},
	{"a section stays on another CPU", "section_amd64.s", "CMPL R9, area_cpu(R8)", "CMPL R9, R9", shipped("tests/stopped", "TestOwnerThatHasMoved", "-hang=3s")},
	{"assembly writes pointers on any release", "fast_amd64.s", "$0\n\tJEQ\tleaveToGo\n", "$0\n\tJCS\tleaveToGo\n", shipped(".", "TestAssemblyWritesPointersOnly")},
}

// checkmark is a test in which the runtime's own check of its marking must find the fault.
func checkmark(run string) catcher {
	c := shipped(".", "TestPointersSurviveASwap/"+run, "-count=20", "-exec=env GODEBUG=gccheckmark=1")
	c.finding = regexp.MustCompile(`checkmark found unmarked object`)
	return c
}

// These are the rules for writing pointers while the collector marks, and for sorting by rank.
var preparing = []mutant{
	{"assembly ignores the write barrier", "fast_amd64.s", "CMPL\truntime·writeBarrier(SB), $0", "CMPL\tAX, AX", checkmark("onto.*_2$")},
	{"the old value is not shaded", "prepare_amd64.go", "r.old, r.new)", "0, r.new)", checkmark("onto.*_2$")},
	{"the new value is not shaded", "prepare_amd64.go", "r.old, r.new)", "r.old, 0)", checkmark("into_a_word.*_2$")},
	{"a write of nil is not shaded", "prepare_amd64.go", "proc.MayPoint(r.old) || ", "", checkmark("onto.*_2$")},
	{"a write over nil is not shaded", "prepare_amd64.go", " || proc.MayPoint(r.new)", "", checkmark("into_a_word.*_2$")},
	{"the compiler sees that the slot is overwritten", "internal/proc/barrier.go", "*slot = old…(Reveal(Hide(slot))) = Reveal(new)", "p := Reveal(new)\n*slot = old…(unsafe.Pointer(slot)) = p", checkmark("onto.*_2$")},
	{"ranked records are not shaded", "prepare_amd64.go", "if proc.Marking() {", "if proc.Marking() && len(g.records) <= fewRecords {", checkmark("onto.*_40$")},
	{"the compiler sees through Reveal", "internal/proc/pointers.go", "if bits == 0 {…unsafe.Add(origin, bits)", "if false {…unsafe.Add(nil, bits)", checkmark("out_of_hiding.*_2$")},
	{"a revealed nil is a sum", "internal/proc/pointers.go", "if bits == 0 {", "if false {", shipped("internal/proc", "TestHiddenNil")},
	{"any release's barrier is trusted", "prepare_amd64.go", "if !knownCollector {", "if false {", shipped(".", "TestAssemblyWritesPointersOnly")},

	{"a repeated word has a rank", "internal/machine/rank_amd64.go", "sum == n*(n-1)/2", "sum <= n*(n-1)/2", shipped(".", "TestRankRefuses")},
	{"a far word has a rank", "prepare_amd64.go", "return lost == 0", "return true", shipped(".", "TestRankRefuses")},
	{"a snapshot's last word is not ranked", "prepare_amd64.go", "g.found&checkLast != 0", "false", shipped(".", "TestRankSorts")},
}

// withCgo is a test in tests/kernel, whose threads the C library starts.
func withCgo(run string) catcher { return shipped("tests/kernel", run, "-tags=lmcas_cgo") }

// Each removes a guard that internal/kernel/sections.go lists.
var kernel = []mutant{
	{"no area is registered", "internal/kernel/threads_linux_amd64.go", "errno := rseq(address, areaSize)…if loaded {…if areaAt(address).cpu.Load() < 0 {",
		"var errno unix.Errno\n\tareaAt(address).cpu.Store(0)…if true {…if true {", shipped("tests/kernel", "TestNothingIsLost", "-stress=5m", "-timeout=6m")},
	{"no barrier is sent", "internal/kernel/sections.go", "return trust(barrier(interrupt, oneCPU, uintptr(cpu)))", "return true",
		shipped("tests/kernel", "TestNothingIsLost", "-stress=5m", "-timeout=6m")},
	{"ended threads are remembered", "internal/kernel/threads_linux_amd64.go", "if at.id <= 0 ||", "if true ||", shipped("tests/kernel", "TestThousandsOfThreads")},
	{"living threads are forgotten", "internal/kernel/threads_linux_amd64.go", "if unix.Tgkill(process, unix.Gettid(), 0) == nil {", "if true {", shipped("tests/kernel", "TestAreaOutlives")},
	{"the switch is ignored", "internal/kernel/kernel.go", "if forbiddenAtStart || forbidden() {", "if false {", shipped("tests/kernel", "TestSwitchAvoids")},
	{"a call is not documented", "internal/kernel/areas_linux_amd64.go", "const getFS = 0x1003", "const getFS = 0x1003\n\tunix.Getppid()", shipped("tests/kernel", "TestDocumentedCalls")},

	{"one thread's area serves another", "fast_amd64.s", "CMPQ\tBX, (AX)\n\tJNE\tmoved", "CMPQ\tBX, BX\n\tJNE\tmoved", shipped("tests/kernel", "TestNothingIsLost|TestThousandsOfThreads", "-count=20")},
	{"a negative CPU counts", "fast_amd64.s", "CMOVLGT\tAX, R9", "ORL\t$1, AX\n\tMOVL\tAX, R9", shipped("tests/kernel", "TestThreadWithAnUnfitArea")},
	{"a known thread is not confirmed", "internal/kernel/threads_linux_amd64.go", "return at.Thread, at.confirm()", "return at.Thread, nil", shipped("tests/kernel", "TestAreaThatIsDropped")},
	{"the barrier is registered again", "internal/kernel/sections.go", "\treturn trust(barrier(", "\t_ = membarrier(interrupt<<1, 0, 0)\n\treturn trust(barrier(", shipped("tests/kernel", "TestRestoredFrom|TestOnlyFences")},
	{"a failure is forgotten", "internal/kernel/sections.go", "return !distrusted.Load()", "return err == nil", shipped("tests/kernel", "TestOnlyFences")},
	{"a filter's yes counts", "internal/kernel/kernel.go", "return errPretended", "return nil", shipped("tests/kernel", "TestPretendedBarriers")},
	{"a new thread is not armed", "internal/kernel/threads_linux_amd64.go", "areaAt(address).interruptSelf()", "nil", shipped("tests/kernel", "TestThreadInterruptsItselfBefore")},
	{"a restart is not followed by Rearm", "owner.go", "if !g.thread.Rearm() {", "if false {", shipped("tests/kernel", "TestThreadInterruptsItselfAfter")},

	{"any thread takes C's area", "internal/kernel/libc_linux_amd64.go", "\t\treturn t, nil\n\t} else", "\t\town.descriptor.Store(*descriptor)\n\t\treturn t, nil\n\t} else", withCgo("TestCRegistersOnlySome")},
	{"one thread's place is everyone's", "internal/kernel/libc_linux_amd64.go", "return found, <-second", "<-second\n\treturn found, nil", withCgo("TestCRegistersAreasAt")},
	{"any area of the thread's will do", "internal/kernel/areas_linux_amd64.go", "if !isRegistered(address, length) || ", "if ", withCgo("TestThreadWithAnUnfitArea/another_area")},
	{"an area's flags are ignored", "internal/kernel/areas_linux_amd64.go", "&noRestart != 0", "&noRestart > noRestart", withCgo("TestThreadWithAnUnfitArea/restarts")},
	{"C's dropped area is not noticed", "internal/kernel/libc_linux_amd64.go", "&& !takesSections {", "|| takesSections && false {", withCgo("TestAreaThatIsDropped")},
	{"C's thread is not armed", "internal/kernel/libc_linux_amd64.go", "err := own.interruptSelf();", "err := error(nil);", withCgo("TestThreadInterruptsItselfBefore")},
}

func TestEngine(t *testing.T) {
	catchEach(t, protocol)
	catchEach(t, sections)
}

func TestOrdinaryBuild(t *testing.T) { catchEach(t, ordinaryBuild) }

func TestPreparing(t *testing.T) { catchEach(t, preparing) }

func TestKernel(t *testing.T) { catchEach(t, kernel) }
