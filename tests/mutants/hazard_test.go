//go:build lmcas_tools

package mutants

import "testing"

func TestHazardPointers(t *testing.T) {
	catchEach(t, []mutant{
		{"Protect does not look again", "hp/holder.go", "current := load(src)\n", "current := p\n", explorer("hazards", "TestHazardPointers")},
		{"a slot is claimed twice", "internal/hazard/roster.go", "m.state.CompareAndSwap(vacant, owned) {", "(m.state.CompareAndSwap(vacant, owned) || true) {", explorer("hazards", "TestHazardPointers/slots")},
		{"held objects are dropped", "hp/scan.go", "\td.hold(&held)\n", "", explorer("hazards", "TestHazardPointers")},
		{"no barrier for held objects alone", "hp/scan.go", "d.config().asymmetric && !d.fence()", "d.config().asymmetric && detached.Len() > 0 && !d.fence()", explorer("hazards", "TestHazardPointers/unfenced")},
		{"the timer is armed before the push", "hp/retire.go", "race.Release(edgeKey(a))…d.arm()\n\tif due", "d.arm()…if due", explorer("hazards", "TestTimerMissesNothing")},
		{"a scan does not answer a trap", "internal/hazard/slots.go", "if a>>56 != request>>56 {", "if true {", explorer("hazards", "TestTrap|TestHazardPointers/trapped")},
		{"a slow scan answers a later trap", "internal/hazard/slots.go", "s.Uses() // unique", "s.Uses()&0 //", explorer("hazards", "TestTrap")},
		{"a trap's answer of nil is an address", "internal/hazard/slots.go", "s.Load() != Nothing {", "s.Load() != Unused {", explorer("hazards", "TestHazardPointers/trapped$")},
		{"Cell.Read loops", "hp/cell.go", "\t\treturn p\n\t}\n\treturn c.trap(s)", "\t\treturn p\n\t}\n\treturn c.protect(s)", explorer("hazards", "TestCellReadIsWaitFree")},

		{"the inlined Protect does not look again", "hp/holder.go", "hazard.AddressOf(p)\n\t\tif src.Load() == p {", "hazard.AddressOf(p)\n\t\tif true {", stress("hp", "TestReadersNeverSee")},
		{"the unfenced Read protects nothing", "hp/cell.go", "s.Value.Set(hazard.AddressOf(p))", "", shipped("hp", "TestCell")},
		{"the unfenced Read does not look again", "hp/cell.go", "if c.current.Load() != p {", "if false {", shipped("tests/stopped", "TestReaderKeeps/Cell")},
		{"a bubble's timer is trusted", "hp/timer.go", "a != nil && !a.bubbled && a.domain.Load() == d", "a != nil && a.domain.Load() == d", hang("hp", "TestTimerWorksIn")},
		{"a timer keeps its domain", "hp/timer.go", "\t\ta.domain.CompareAndSwap(d, nil)\n", "", hang("hp", "TestEmptyDomainIsCollected")},
		{"a sweep that finds nothing ends the timer", "hp/timer.go", "defer d.armIfPending()", "", hang("hp", "TestTimerOutlasts")},
		{"a panicking line never ends", "hp/retire.go", " || caller.lineage.ailing()", "", shipped("hp", "TestCallbackThatRetiresItself")},
		{"callbacks outlive their context", "hp/callbacks.go", "for free.Len() > 0 && ctx.Err() == nil {", "for free.Len() > 0 {", shipped("hp", "TestCloseStopsBetween")},
		{"a panic leaves the rest of its batch", "hp/callbacks.go", "if rest.Len() > 0 && ctx.Err() == nil {", "if false {", shipped("hp", "TestBoundHoldsThough")},
		{"a later panic replaces the first", "hp/callbacks.go", "d.run(ctx, rest, true)", "d.run(ctx, rest, false)", shipped("hp", "TestFirstPanic")},
		{"a burst's slots stay", "hp/scan.go", "d.slots.Trim(d.keptSlots())", "false", shipped("hp", "TestBurstOfHolders")},

		{"a process does not look again", "hp/shared/holder.go", "current := src.Load()", "current := id", stress("hp/shared", "TestReadersNeverSee")},
		{"one search finds a domain full", "hp/shared/holder.go", "if looked && releases == before {", "if looked || releases >= before {", stress("hp/shared", "TestBusyDomain")},
		{"the dead still protect", "hp/shared/reclaim.go", "if c.takeOverSlot(i) {", "if false {", shipped("hp/shared", "TestDeadProcess")},
		{"the living count as dead", "hp/shared/census.go", "return !alive && err == nil", "return alive || err == nil", shipped("hp/shared", "TestDeadProcess")},
		{"an id is forgotten after free", "hp/shared/reclaim.go", "\t\t// Forget the id before free", "\t\tfree(id)\n\t\tfree := func(uint64) {}\n\t\t//", shipped("hp/shared", "TestDeadProcess|TestFreeMayPanic")},
	})
}

func TestSharedFile(t *testing.T) {
	by := func(run string) catcher { return shipped("hp/shared", run) }
	const census, checks, create = "hp/shared/census.go", "hp/shared/checks.go", "hp/shared/create.go"
	catchEach(t, []mutant{
		{"Open audits nothing", "hp/shared/domain.go", "err := d.audit(); err != nil", "err := d.audit(); false", by("TestDamageToAnyField")},
		{"Open trusts the counter", checks, "if last >= mostMembers {", "if false {", by("TestImpossibleNumbers")},
		{"Open misses members beyond the counter", checks, "if found && living >", "if false && found && living >", by("TestCounterBehind")},
		{"calls trust the counter", checks, "last < d.self || last > mostMembers", "false", by("TestCounterBehind")},
		{"any number may be a member", checks, "m > min(last, mostMembers)", "false", by("TestImpossibleNumbers")},
		{"a damaged owner is taken for dead", census, "}) && !c.witnessed(i)", "})", by("TestDamageToAnyField")},
		{"a damaged owner is taken for nobody", census, "== 0 && !c.witnessed(i)", "== 0", by("TestDamageToAnyField")},
		{"a hazard has no echo", "hp/shared/holder.go", "atom.StoreRelease(&s.echo, id)", "", by("TestDamageToAnyField")},
		{"an echo outlasts its witness", "hp/shared/reclaim.go", "if c.witnessed(i) {", "if true {", by("TestIDIsFreedOnce")},
		{"Reclaim goes on after damage", "hp/shared/reclaim.go", " && !c.damaged", "", by("TestImpossibleNumbers")},
		{"a handler is not checked again", "hp/shared/reclaim.go", "e.handler.Load() != c.self || ", "", by("TestDamageDuringReclaim")},
		{"deaths are remembered across free", "hp/shared/reclaim.go", "c.forgetDeaths()", "", by("TestNumberThatIsGivenOutAgain")},
		{"a short file is touched", checks, "info.Size() < size {", "false {", by("TestFileThatIsCutShort")},

		{"any file at the path will do", checks, " || !os.SameFile(info, d.identity)", "", by("TestCallsSay")},
		{"a removed file is an error", checks, "if err == nil && d.path", "if d.path", by("TestCallsSay")},
		{"a file may come back", checks, "if d.gone.Load() {", "if d.gone.Swap(false) {", by("TestFileThatComesBack")},
		{"a closed descriptor loses the file", checks, "if throughDescriptor(d.path) {", "if false {", by("TestFileIsNotGoneWith")},
		{"the path stays relative", "hp/shared/domain.go", "if filepath.IsAbs(path) {", "if filepath.IsAbs(path) || true {", by("TestFileIsNotGone")},

		{"a read lock is a member", "hp/shared/kernel_linux.go", "Type: unix.F_RDLCK", "Type: unix.F_WRLCK", by("TestReadLock")},
		{"others can read a new file", create, "0o660", "0o666", by("TestOnlyWriters")},
		{"the group can read a new file", create, " &^ groupReads", "", by("TestOnlyWriters")},
		{"drafts stay", "hp/shared/domain.go", "removeDrafts(path, d.identity)", "", by("TestOpenRemoves")},
		{"a linked draft stays", create, "os.SameFile(info, domain)", "info == nil", by("TestOpenRemoves")},
		{"a living creator's draft is removed", create, "case !beingWritten(draft):", "default:", by("TestOpenLeaves")},
	})
}
