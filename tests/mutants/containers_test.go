//go:build lmcas_tools

package mutants

import "testing"

func TestContainers(t *testing.T) {
	catchEach(t, []mutant{
		{"a node is used unprotected", "container/internal/nodes/nodes.go", "return n, source.Load() == n", "return n, true", explorer("containers", "TestStack")},
		{"a protected node is recycled", "container/internal/nodes/nodes.go", "!protected.Has(hazard.AddressOf(n))", "true", explorer("containers", "TestQueue/a_segment_comes")},
		{"head passes tail", "container/queue/queue.go", "q.tail.CompareAndSwap(head, next) //", "//", explorer("containers", "TestQueue")},
		{"a slow push hides the later ones", "container/queue/queue.go", "state == vacant && s.pushed.Load() <= i+1 && s.next.Load() == nil:", "state == vacant:", explorer("containers", "TestQueue")},
		{"a pop waits for a slow push", "container/queue/queue.go", "slot.state.CompareAndSwap(vacant, abandoned)", "", explorer("containers", "TestQueue/pop_pop_pop,_frozen")},
		{"a retired segment can be extended", "container/queue/queue.go", "n.Value.next.Store(n)", "n.Value.next.Store(nil)", explorer("containers", "TestQueue")},
		{"a segment that loses keeps its value", "container/queue/queue.go", "n.Value.slots[0].forget()", "", shipped("container/queue", "TestPushThatLoses")},
		{"an abandoned slot keeps its value", "container/queue/queue.go", "\tslot.forget()", "", shipped("container/queue", "TestPushThatLoses")},

		{"a version is read unprotected", "container/wrrm/versions.go", "id.Leave()\n\t\t\tif m.current.Load() == v {", "id.Leave()\n\t\t\tif true {", explorer("maps", "TestWRRM$")},
		{"a writer ignores keepers", "container/wrrm/versions.go", " || m.keepers.Load() != 0", "", explorer("maps", "TestWRRM$")},
		{"a writer sends no barrier", "container/wrrm/versions.go", "state == byWriter && kernel.Fence() != nil", "false", explorer("maps", "TestWRRM$")},
		{"a twin of an older version is used", "container/wrrm/versions.go", " && twin.serial == v.serial", "", explorer("maps", "TestWRRM$")},
		{"a twin misses the change", "container/wrrm/versions.go", "\tapply(v.entries)\n", "", shipped("container/wrrm", "TestTwins")},
		{"a lookup loops", "container/wrrm/versions.go", "release(slot)\n\t\t\treturn m.keep(), nil", "release(slot)\n\t\t\treturn m.read()", explorer("maps", "TestWRRMLookupsAreWaitFree")},

		{"a removal leaves its own links", "container/skiplist/swaps.go", "n.link(level).Change(after, n), p.gaps", "p.gaps", explorer("maps", "TestSkipList")},
		{"Min does not check its gap", "container/skiplist/search.go", "g.link.Load() == g.next && ", "", explorer("maps", "TestSkipList")},
		{"Rekey jumps a newcomer", "container/skiplist/swaps.go", "if into != (gap[K, V]{own, after}) && into != (gap[K, V]{before, old}) {", "if false {", explorer("maps", "TestSkipList")},
	})
}

// The search for stalls must find these with no program that was written for them.
func TestReuse(t *testing.T) {
	catchEach(t, []mutant{
		{"stack: a node is used unprotected", "container/internal/nodes/nodes.go", "return n, source.Load() == n", "return n, true", explorer("containers", "TestStalls/stack")},
		{"queue: a retired segment's link is nil", "container/queue/queue.go", "n.Value.next.Store(n)", "n.Value.next.Store(nil)", explorer("containers", "TestStalls/queue")},
		{"wrrm: a version is read unprotected", "container/wrrm/versions.go", "id.Leave()\n\t\t\tif m.current.Load() == v {", "id.Leave()\n\t\t\tif true {", explorer("maps", "TestStalls/wrrm")},
	})
}
