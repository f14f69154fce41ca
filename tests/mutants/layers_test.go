//go:build lmcas_tools

package mutants

import (
	"os"
	"strings"
	"testing"
)

// stops is a play of tests/stopped, on the restartable path.
func stops(play string) catcher {
	return shipped("tests/stopped", "TestVariables/^"+strings.ReplaceAll(play, " ", "_")+"_values$/restartable", "-thorough", "-hang=5s")
}

const (
	inAlone   = "internal/cell/alone.go"
	inExact   = "internal/cell/exact.go"
	inHistory = "internal/cell/history.go"
	inQuick   = "internal/cell/quick.go"
	inRead    = "internal/cell/read.go"
	inView    = "internal/cell/view.go"

	copyIn, settleIn = "\tcopyValue((*T)(v.Cell.place), Value[T](d))\n", "\tv.Cell.markSettled(new, lateStamp(Now()))\n"
)

func TestVariablesOnStoppedThreads(t *testing.T) {
	catchEach(t, []mutant{
		{"Load keeps an unchecked copy", inRead, "if v.Cell.Has(head) {", "if v.Cell.Has(head) || true {", stops("Load of small")},
		{"Update edits an unchecked copy", inAlone, "place != nil && v.Cell.Has(head)", "place != nil", stops("Update of large")},
		{"a draft is read after it has settled", inRead, "if s.inDraft && ", "if false && ", stops("Load from a draft of linked")},
		{"settled before the copy in", inQuick, copyIn + settleIn, settleIn + copyIn, stops("Update of small")},
		{"a writer waits for the place", "internal/cell/commit.go", "wait.Until(wait.Patience,", "wait.Until(1<<62,", stops("Update of small")},
		{"an overtaker leaves the old value", "internal/cell/settle.go", "&& hasPointers(d.kind) {", "&& false {", stops("an overtaking Update of linked")},
		{"a view accepts a commit that missed it", inView, "if w.Sees(stamp) {\n\t\treturn version", "if !stamp.since(w.time) {\n\t\treturn version", stops("a transaction of one-word")},
		{"an exact commit ignores the clock", inExact, "\t\trecords = append(records, clock.era.Change(e, hook.Unchanged[era]()))\n", "", stops("a commit under a view of linked")},
		{"a view is counted after its instant", inView, "\tw.moveTo(newInstant())\n…\tclock.views.Add(1) //", "\tw.moveTo(newInstant())\n\tclock.views.Add(1)\n…\t//", stops("a view of linked")},
	})
}

func TestVariablesOnRealThreads(t *testing.T) {
	checkedByTheCollector := shipped("tests/soak", "TestSoakValues", "-count=100", "-exec=env GODEBUG=clobberfree=1,gccheckmark=1")
	catchEach(t, []mutant{
		{"a view that closes hands nothing on", inHistory, "\t\ts.handTo(older)\n", "\t\t_ = older\n\t\ts.handTo(nil)\n", stress("tests/soak", "TestSoakValues")},
		{"a copy has no write barriers", "internal/cell/copy.go", "\t*to = value\n",
			"\tcopy(unsafe.Slice((*byte)(unsafe.Pointer(to)), unsafe.Sizeof(value)), unsafe.Slice((*byte)(unsafe.Pointer(&value)), unsafe.Sizeof(value)))\n", checkedByTheCollector},
		{"Update overwrites a rival", inAlone, "|| v.Cell.replace(head, d, w) {", "|| v.Cell.replace(v.Cell.Head(), d, w) {", stress("tests/histories", "TestAgainstModels/vars/concurrent")},
		{"nothing is published to a view", inView, "\tversion := v.Read(value)\n", "\trace.Disable()\n\tversion := v.Read(value)\n\trace.Enable()\n",
			shipped("tests/races", "TestOldValueIsPublished", "-race")},
		{"a posted commit is not published", inExact, "\trace.Acquire(p)\n", "", shipped("tests/races", "TestPostedCommit", "-race", "-count=500")},
		{"a view orders the writers that save for it", inHistory, "\trace.Disable()\n\ts.next = i.kept.Load()…CompareAndSwap(s.next, s)\n\trace.Enable()",
			"\ts.next = i.kept.Load()…CompareAndSwap(s.next, s)", shipped("tests/races", "TestRealRace/commits_under", "-race")},
	})
}

func TestVariablesInCompiledCode(t *testing.T) {
	reading := func(test string) catcher { return shipped("tests/codegen", test, "-tags=lmcas_tools") }
	for _, m := range []mutant{
		{"Load copies after its check", inRead, "value := Copy(place)\n\t\tif v.Cell.Has(head) {\n\t\t\treturn value", "if v.Cell.Has(head) {\n\t\t\treturn Copy(place)", reading("TestAmd64Copies")},
		{"a desk is given back with no fence", "internal/cell/desk.go", "{ d.lent.Store(0) }", "{ d.giveBack() }", reading("TestAmd64Copies")},
		{"mcas passes on no bodies to inline", "mcas/inline.go", "var _ Var[int]", "", reading("TestUsualPaths")},
		{"arm64 keeps values in place", "internal/cell/inplace_other.go", "InPlace = false", "InPlace = true", reading("TestArm64KeepsBoxes")},
	} {
		t.Run(m.name, func(t *testing.T) {
			// The catcher runs the go command itself, which would miss go test's own overlay.
			t.Setenv("GOFLAGS", os.Getenv("GOFLAGS")+" "+m.overlay(t))
			m.mustBeCaught(t)
		})
	}
}
