//go:build lmcas_tools

package mutants

import "testing"

// inCollection does without optimizing, which is most of the time that those tests take to compile.
func inCollection(run string) catcher {
	return shipped("mcas/collection", run, "-gcflags=-N -l -dwarf=false", "-rapid.nofailfile")
}

func TestList(t *testing.T) {
	const list = "mcas/collection/list.go"
	catchEach(t, []mutant{
		{"a removed element keeps its neighbours", list, "place[T]{})\n\tl.count", "place[T]{next: p.next})\n\tl.count", inCollection("TestStalledTransaction")},
		{"a cleared element keeps the next", list, "place[T]{})\n\t\te = next", "place[T]{next: next})\n\t\te = next", inCollection("TestClearedElement")},
		{"a loop follows a moved element", list, "new.arrivals += old.arrivals", "", inCollection("TestListLoop")},
		{"a loop misses what was added before it", "internal/txlog/loops.go", " && l.position(e) >= m.entries", "", inCollection("TestListLoop")},
	})
}

func TestQueue(t *testing.T) {
	const queue = "mcas/collection/queue.go"
	catchEach(t, []mutant{
		{"Take sleeps in a herd", queue, "\tfirst, err := q.head.Await", "\tq.head.Get(tx)\n\tfirst, err := q.head.Await", inCollection("TestOneItemWakes")},
		{"a popped link keeps the later ones", queue, "txlog.Set(h, link, item[T]{})", "txlog.Set(h, link, item[T]{next: second.next})", inCollection("TestStalledPop")},
		{"a link that the run has filled is cleared under its loop", queue, "if h.Log().HasSet(&link.Cell) {", "if false {", inCollection("TestQueueLoop")},
		{"a Push trusts its hint", queue, "if !first.present { //", "if false { //", explorer("collections", "TestQueue")},
		{"an edit is of a version that is too new", "internal/txlog/edit.go", "(e != nil || older || len(l.entries) == 0 || l.catchUpQuickly())", "(older || true)", shipped("internal/txlog", "TestEdit")},
	})
}

func TestBoundedAndHeap(t *testing.T) {
	catchEach(t, []mutant{
		{"room is never counted again", "mcas/collection/bounded.go", "room = b.capacity - b.queue.Len(tx)", "", inCollection("TestBoundedAgainstModel")},
		{"a heap leans the wrong way", "mcas/collection/heap.go", "left.len() < right.len()", "left.len() > right.len()", inCollection("TestHeapChanges")},
	})
}
