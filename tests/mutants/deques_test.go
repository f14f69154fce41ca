//go:build lmcas_tools

package mutants

import "testing"

func TestDeques(t *testing.T) {
	const array, plan, box, move = "container/deque/array.go", "container/deque/plan.go", "container/deque/box.go", "container/deque/move.go"
	catchEach(t, []mutant{
		{"a block's changes are not counted", "container/deque/block.go", "(e+1)&countMask", "e&countMask", explorer("containers", "TestDeque")},
		{"empty is not confirmed", array, " && b.ends.Load() == ends:", ":", explorer("containers", "TestDeque/never_empty")},
		{"full is not confirmed", array, "if p.isCurrent() {", "if true {", explorer("containers", "TestBounded/capacity_2")},
		{"an end that has left counts as empty", plan, "p.missed = true", "", explorer("containers", "TestDeque/crossings")},
		{"a block leaves the chain with its link", plan, "p.add(from.toward[way].Change(to, nil))", "", explorer("containers", "TestDeque/crossings")},
		{"a push takes a home that is held", box, "return holders.CompareAndSwap(0, 1)", "holders.Add(1)\nreturn true", explorer("containers", "TestDeque/homes")},
		{"a box is cleared under a peek", box, "if n == 1 {", "if true {", explorer("containers", "TestDeque/homes")},
		{"a stale move names a word twice", move, "pushed != nil && p.isCurrent() &&", "pushed != nil &&", explorer("containers", "TestDeque/moves")},
		{"a move leaves its value behind", move, "popped.release() //", "//", shipped("container/deque", "TestMovedValue")},
		{"a move that loses keeps its value", move, "\t\t\tpushed.release()\n", "", explorer("containers", "TestDequeKeepsNothing")},
		{"a push that loses keeps its value", array, "\t\t\tb.homes[i].release()\n\t\t\tbackoff", "\t\t\tbackoff", stress("container/deque", "TestPeeksSee")},
	})
}
