//go:build lmcas_tools

package mutants

import "testing"

func TestHazardPointers(t *testing.T) {
	catchEach(t, []mutant{
		{"Protect does not look again", "hp/holder.go", "current := load(src)\n", "current := p\n", explorer("TestHazardPointers")},
		{"a slot is claimed twice", "internal/hazard/roster.go", "m.state.CompareAndSwap(vacant, owned) {", "(m.state.CompareAndSwap(vacant, owned) || true) {", explorer("TestHazardPointers/slots")},
		{"held objects are dropped", "hp/scan.go", "\td.hold(&held)\n", "", explorer("TestHazardPointers")},
		{"no barrier for held objects alone", "hp/scan.go", "d.config().asymmetric && !d.fence()", "d.config().asymmetric && detached.Len() > 0 && !d.fence()", explorer("TestHazardPointers/unfenced")},
		{"the timer is armed before the push", "hp/retire.go", "race.Release(edgeKey(a))…d.arm(); due", "d.arm()…due", explorer("TestTimerMissesNothing")},
		{"a scan does not answer a trap", "internal/hazard/slots.go", "if a>>56 != request>>56 {", "if true {", explorer("TestTrap|TestHazardPointers/trapped")},
		{"a slow scan answers a later trap", "internal/hazard/slots.go", "s.Uses() // unique", "s.Uses()&0 //", explorer("TestTrap")},
		{"Cell.Read loops", "hp/cell.go", "\t\treturn p\n\t}\n\treturn c.trap(s)", "\t\treturn p\n\t}\n\treturn c.protect(s)", explorer("TestCellReadIsWaitFree")},

		{"the inlined Protect does not look again", "hp/holder.go", "hazard.AddressOf(p); src.Load() == p {", "hazard.AddressOf(p); true {", stress("hp", "TestReadersNeverSee")},
		{"the unfenced Read protects nothing", "hp/cell.go", "s.Value.Set(hazard.AddressOf(p)); c.current.Load() != p", "c.current.Load() != p", shipped("hp", "TestCell")},
		{"a bubble's timer is trusted", "hp/timer.go", "a != nil && !a.bubbled && a.domain.Load() == d", "a != nil && a.domain.Load() == d", hang("hp", "TestTimerWorksIn")},
		{"a timer keeps its domain", "hp/timer.go", "\t\ta.domain.CompareAndSwap(d, nil)\n", "", hang("hp", "TestEmptyDomainIsCollected")},
		{"a sweep that finds nothing ends the timer", "hp/timer.go", "defer d.armIfPending()", "", hang("hp", "TestTimerOutlasts")},
		{"a panicking line never ends", "hp/retire.go", " || caller.lineage.ailing()", "", shipped("hp", "TestCallbackThatRetiresItself")},
		{"callbacks outlive their context", "hp/callbacks.go", "for free.Len() > 0 && ctx.Err() == nil {", "for free.Len() > 0 {", shipped("hp", "TestCloseStopsBetween")},
		{"a burst's slots stay", "hp/scan.go", "d.slots.Trim(d.keptSlots())", "false", shipped("hp", "TestBurstOfHolders")},

		{"a process does not look again", "hp/shared/holder.go", "current := src.Load()", "current := id", stress("hp/shared", "TestReadersNeverSee")},
		{"the dead still protect", "hp/shared/reclaim.go", "if c.takeOver(&s.owner) {", "if false {", shipped("hp/shared", "TestDeadProcess")},
		{"the living count as dead", "hp/shared/domain.go", "dead = !alive && err == nil;", "dead = alive || err == nil;", shipped("hp/shared", "TestDeadProcess")},
		{"an id is forgotten after free", "hp/shared/reclaim.go", "\t\te.id.Store(0) // before free", "\t\tfree(id)\n\t\tfree := func(uint64) {}\n\t\te.id.Store(0) //", shipped("hp/shared", "TestDeadProcess|TestFreeMayPanic")},
	})
}

func TestContainers(t *testing.T) {
	catchEach(t, []mutant{
		{"a node is used unprotected", "container/internal/nodes/nodes.go", "return n, source.Load() == n", "return n, true", explorer("TestStack")},
		{"a protected node is recycled", "container/internal/nodes/nodes.go", "!protected.Has(hazard.AddressOf(n))", "true", explorer("TestQueue/a_segment_comes")},
		{"head passes tail", "container/queue/queue.go", "q.tail.CompareAndSwap(head, next) //", "//", explorer("TestQueue")},
		{"a slow push hides the later ones", "container/queue/queue.go", "state == vacant && s.pushed.Load() <= i+1 && s.next.Load() == nil:", "state == vacant:", explorer("TestQueue")},
		{"a pop waits for a slow push", "container/queue/queue.go", "slot.state.CompareAndSwap(vacant, abandoned)", "", explorer("TestQueue/pop_pop_pop,_frozen")},
		{"a retired segment can be extended", "container/queue/queue.go", "n.Value.next.Store(n)", "n.Value.next.Store(nil)", explorer("TestQueue")},

		{"a version is read unprotected", "container/wrrm/versions.go", "id.Leave(); m.current.Load() == v {", "id.Leave(); true {", explorer("TestWRRM$")},
		{"a writer ignores keepers", "container/wrrm/versions.go", " || m.keepers.Load() != 0", "", explorer("TestWRRM$")},
		{"a writer sends no barrier", "container/wrrm/versions.go", "state == byWriter && kernel.Fence() != nil", "false", explorer("TestWRRM$")},
		{"a lookup loops", "container/wrrm/versions.go", "release(slot)\n\t\t\treturn m.keep(), nil", "release(slot)\n\t\t\treturn m.read()", explorer("TestWRRMLookupsAreWaitFree")},

		{"a walk goes on from a removed node", "container/hashmap/list.go", "if isMarked(link) {\n\t\t\tgoto again", "if false {\n\t\t\tgoto again", explorer("TestHashMap")},
		{"a glance ignores the era", "container/hashmap/list.go", "t.nodes.era.Load() == era", "t.nodes.era.Load() >= era", explorer("TestHashMap/0_1_2")},
		{"a glance starts at a half-linked bucket", "container/hashmap/list.go", "h.order.Load() != prefix|linked", "h.link.Load() == nil || prefix == 1", explorer("TestHashMap")},
		{"a walk has one hazard pointer", "container/hashmap/list.go", "next, behind, ahead", "next, ahead, behind", explorer("TestHashMap")},
		{"a half-linked bucket is used", "container/hashmap/table.go", "\t\treturn parent\n", "\t\treturn h\n", explorer("TestHashMap")},
		{"a removed node is unlinked unmarked", "container/hashmap/list.go", "if p.next.mark(); !t.unlink(", "if !t.unlink(", explorer("TestHashMap")},

		{"a removal leaves its own links", "container/skiplist/swaps.go", "n.link(level).Change(after, n), p.gaps", "p.gaps", explorer("TestSkipList")},
		{"Min does not check its gap", "container/skiplist/search.go", "g.link.Load() == g.next && ", "", explorer("TestSkipList")},
		{"Rekey jumps a newcomer", "container/skiplist/swaps.go", "if into != (gap[K, V]{own, after}) && into != (gap[K, V]{before, old}) {", "if false {", explorer("TestSkipList")},

		{"a pop leaves out its own link", "container/deque/deque.go", "n.toward[s.opposite()].Change(next, nil)", "new(lmcas.Int64).Expect(0)", explorer("TestDeque")},
		{"a stale rotation names a word twice", "container/deque/move.go", " || last == nil || last == first", "", explorer("TestDeque/rotate")},
		{"full is not confirmed", "container/deque/bounded.go", "if lmcas.CompareAndSwap(end.Expect(i), slot.Expect(held)) {", "if true {", explorer("TestBounded/capacity_2")},
		{"empty is not confirmed", "container/deque/bounded.go", "if lmcas.CompareAndSwap(index, content) {", "if box == nil || lmcas.CompareAndSwap(index, content) {", explorer("TestBounded/never_empty")},
	})
}
