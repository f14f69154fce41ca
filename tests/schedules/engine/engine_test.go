//go:build lmcas_sched

package engine

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/tests/internal/objects/words"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

func TestMain(m *testing.M) { schedtest.Main(m) }

// wordOps reads a program such as "cas 00- 11-; load 0-- | store -0- -1-", in
// which a bar separates threads. See words.Op. Every word starts at 0.
func wordOps(text string) (ops schedtest.Ops[words.Op]) {
	for thread := range strings.SplitSeq(text, "|") {
		var list []words.Op
		for op := range strings.SplitSeq(thread, ";") {
			fields := append(strings.Fields(op), "")
			list = append(list, words.Op{Method: fields[0], Old: fields[1], New: fields[2]})
		}
		ops.Threads = append(ops.Threads, list)
	}
	ops.After = loadAll
	return ops
}

var loadAll = []words.Op{{Method: "load", Old: "0--"}, {Method: "load", Old: "-0-"}, {Method: "load", Old: "--0"}}

// wordsAtRest also checks that no mark is left. A load that meets none takes one
// step, or three through the escape table; one that helps takes many more.
func wordsAtRest(apply func(words.Op) string) error {
	for _, load := range loadAll {
		before := sched.Steps()
		apply(load)
		if sched.Steps()-before > 3 {
			return fmt.Errorf("a mark was left behind in %s", load.Old)
		}
	}
	return schedtest.NothingRetired(apply)
}

func wordProgram(layout words.Layout, text string, script ...schedtest.Stage) schedtest.Program {
	p := schedtest.Linearizable(words.Object(layout), wordOps(text), wordsAtRest)
	p.Script = script
	return p
}

func supported(layout words.Layout, text string) bool {
	return !slices.ContainsFunc(slices.Concat(wordOps(text).Threads...), func(op words.Op) bool { return !layout.Supports(op) })
}

type namedProgram struct{ name, text string }

var twoThreads = []namedProgram{
	{"crossed", "cas 00- 01- | cas 00- 10-"},
	{"opposite orders", "cas 00- 11- | sac 00- 00-"},
	{"overlap", "cas 000 111 | cas -00 -22"},
	{"failure beside a winner", "cas 000 111 | store 0-- 1--; cas -00 -22"},
	{"values return", "cas 00- 11- | swap 0-- 0--; cas1 -1- -0-; load -0-"},
	{"group reuse", "cas 00- 11-; cas 11- 00- | load 0--; exchange -1- -0-"},
	{"both reuse", "cas 00- 11-; cas 11- 00- | cas 00- 01-; cas 11- 10-"},
	{"pair meets a mark", "cas 00- 11- | cas -00 -01; cas 0-1 0-0"},
	{"snapshot", "snapshot 000 | cas 00- 11-; cas -10 -01"},
	{"snapshot and stores", "snapshot 00- | store 0-- 1--; store -0- -1-"},
	{"a check comes and goes", "snapshot 00- | store -0- -1-; store 0-- 1--; store -0- -0-"},
	{"a marked word returns", "snapshot 00- | store 0-- 1--; store -0- -1-; store -0- -0-; store 0-- 0--"},
	{"two snapshots", "snapshot 00- | snapshot -00; swap -0- -1-"},
	{"updates", "rotate 00- | rotate 0-0; rotate -00"},
	{"update refuses", "rotate 00- | cas 00- 11-; cas 11- 00-"},
}

var threeThreads = []namedProgram{
	{"two helpers", "cas 00- 11- | load 0-- | cas1 -1- -0-"},
	{"ring", "cas 00- 11- | cas -00 -01 | cas 0-0 0-0"},
	{"snapshot, writer, reader", "snapshot 00- | cas 00- 11- | load 0--"},
}

func exploreWords(t *testing.T, layout words.Layout, s schedtest.Setting, programs []namedProgram, preemptions int) {
	for _, program := range programs {
		if supported(layout, program.text) {
			t.Run(fmt.Sprintf("%s/%s %s", program.name, layout, s.Name), func(t *testing.T) {
				schedtest.Explore(t, s.Apply(wordProgram(layout, program.text)), preemptions)
			})
		}
	}
}

func TestEngine(t *testing.T) {
	for _, layout := range words.Layouts {
		exploreWords(t, layout, schedtest.TwoK, twoThreads, 3)
	}
	exploreWords(t, words.Integers, schedtest.Setting{Name: "spare", Spare: true}, twoThreads, 3)
	exploreWords(t, words.Integers, schedtest.TwoK, threeThreads, 3)
	exploreWords(t, words.Pointers, schedtest.TwoK, threeThreads[:1], 3)
}

func TestEngineSections(t *testing.T) {
	exploreWords(t, words.Integers, schedtest.WithSections, twoThreads, 3)
	exploreWords(t, words.Pointers, schedtest.WithSections, twoThreads, 3)
	exploreWords(t, words.Integers, schedtest.WithSections, threeThreads, 3)
	// A section has four steps, so these reach every step of a run's first two.
	for step := 1; step <= 8; step++ {
		s := schedtest.Setting{Name: fmt.Sprint("preempted at ", step), Kernel: sched.Kernel{Sections: true, AbortAt: step}}
		exploreWords(t, words.Integers, s, twoThreads, 2)
	}
	exploreWords(t, words.Integers, schedtest.Setting{Name: "migrating", Kernel: sched.Kernel{Sections: true, Migrates: true}}, twoThreads, 2)
	exploreWords(t, words.Integers, schedtest.Setting{Name: "refused", Kernel: sched.Kernel{Sections: true, Refuses: true}}, twoThreads, 3)
}

func TestPairAndTagged(t *testing.T) {
	type op = words.PairOp
	load := op{Method: "load"}
	ops := schedtest.Ops[op]{After: []op{load}, Threads: [][]op{
		{{Method: "store", New: words.Two{1, 1}}, {Method: "store"}},
		{load, {Method: "cas", New: words.Two{2, 2}}, {Method: "cas", Old: words.Two{1, 1}, New: words.Two{2, 1}}},
	}}
	for name, p := range map[string]schedtest.Program{
		"pair":   schedtest.Linearizable(words.Pair, ops, schedtest.NothingRetired),
		"tagged": schedtest.Linearizable(words.Tagged, ops, schedtest.NothingRetired),
	} {
		t.Run(name, func(t *testing.T) { schedtest.Explore(t, p, 3) })
		t.Run(name+" frozen", func(t *testing.T) { schedtest.Freeze(t, p) })
	}
}

// Places at which scripts pause.
var (
	ownerMarks  = schedtest.Before(sched.Modify, "markAll")
	helperMarks = schedtest.Before(sched.Modify, "help", "mark")
	protects    = schedtest.Before(sched.Store, "protect")
	readsHazard = schedtest.Before(sched.Load, "addHazards")
)

// These begin with a script, and so reach beyond three preemptions.
func TestEnginePaused(t *testing.T) {
	afterFirstMark := schedtest.Stage{Thread: 0, Until: ownerMarks, Skip: 1}
	lateHelper := schedtest.Stage{Thread: 1, Until: helperMarks}
	for _, c := range []struct {
		name, text  string
		script      []schedtest.Stage
		preemptions int
	}{
		{"a compared word is stored to", "cas 00- 01- | store 0-- 1--; load -0-", []schedtest.Stage{afterFirstMark}, 4},
		{"a helper marks after the value has returned", "cas 00- 11-; store -0- -0- | load 0--; load -0- | load -0-",
			[]schedtest.Stage{afterFirstMark, lateHelper, {Thread: 0}}, 4},
		{"a late mark meets a slow helper", "cas 00- 11-; store -0- -0- | load 0-- | load 0--",
			[]schedtest.Stage{afterFirstMark, lateHelper}, 3},
		{"a helper is about to fail the group", "cas 00- 11- | store -0- -1-; load 0-- | store -0- -0-", []schedtest.Stage{afterFirstMark}, 3},
		{"a helper arrives as the group is freed", "cas 00- 01-; cas 01- 00-; cas 00- 01- | load 0-- | load 0--", []schedtest.Stage{
			afterFirstMark, {Thread: 1, Until: protects}, {Thread: 2},
			{Thread: 0, Until: schedtest.Before(sched.Store, "reclaim")},
		}, 3},
		// The scan has read how many hazard pointers there are, and so will miss thread
		// 2's, when the protection starts to move there from thread 1.
		{"a protection moves behind a scan", "cas 00- 10- | load 0-- | load -0-", []schedtest.Stage{
			afterFirstMark, lateHelper, {Thread: 0, Until: readsHazard, Skip: 1},
		}, 4},
	} {
		for _, layout := range []words.Layout{words.Integers, words.Pointers} {
			for _, s := range schedtest.BothPaths {
				t.Run(fmt.Sprintf("%s/%s %s", c.name, layout, s.Name), func(t *testing.T) {
					schedtest.Explore(t, s.Apply(wordProgram(layout, c.text, c.script...)), c.preemptions)
				})
			}
		}
	}
}

func TestEngineSampled(t *testing.T) {
	for _, layout := range words.Layouts {
		t.Run(string(layout), func(t *testing.T) { schedtest.SampleObject(t, words.Object(layout), 400, wordsAtRest) })
	}
	t.Run("pair", func(t *testing.T) { schedtest.SampleObject(t, words.Pair, 40, schedtest.NothingRetired) })
	t.Run("tagged", func(t *testing.T) { schedtest.SampleObject(t, words.Tagged, 40, schedtest.NothingRetired) })
}
