//go:build lmcas_tools

package mutants

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A mutant replaces text that occurs exactly once in a file. So a change to that
// code fails here until the mutant is brought up to date.
type mutant struct {
	name, file string
	old, new   string
	test       string // the -run pattern in tests/schedules that must find it
}

var mutants = []mutant{
	// The six rules that protocol.pml can switch off.
	{"NO_TAG", "groups.go", "success && m == max(mark(g.tags[i].Load()), g.owner)", "success", "TestEngine$"},
	{"STATUS_FIRST", "groups.go",
		"v := r.word().load()\n\t\tif g.status.Load() != undecided {\n\t\t\treturn i, conflict{}\n\t\t}",
		"if g.status.Load() != undecided {\n\t\t\treturn i, conflict{}\n\t\t}\n\t\tv := r.word().load()", "TestEnginePaused"},
	{"ONE_SCAN", "reclaim.go", "t.helper().scanner.Scan(&slots, &batch, &held)\n\t\tfor", "for", "TestEnginePaused/a_protection"},
	{"NO_REVALIDATE", "groups.go", "if !c.stands() { // if it does, the owner", "if false { //", "TestEngine$"},
	{"ALWAYS_PLAIN_COMMIT", "groups.go", "i == len(records) && !g.helped.Load()", "i == len(records)", "TestEngine$"},
	{"NO_LATE_CLEANUP", "groups.go", "g.update() // also removes", "// also removes", "TestEngine$"},

	{"ALWAYS_PLAIN_COMMIT for two words", "operation.go", "case g.helped.Load():", "case false:", "TestEngine$"},
	{"no address sort for two words", "operation.go", "\t\ta, b = b, a\n", "", "TestEngine$/opposite"},
	{"no address sort", "operation.go", "&& sortFew(g.records) {", "{", "TestEngine$/opposite"},
	{"no escape table", "escape.go", "if !carriesGlobalMark(v) {", "if true {", "TestEngine$/./escaped"},

	{"a helper does not check its hazard", "groups.go", "if !c.stands() { // if it does, no scan", "if false { //", "TestEnginePaused/a_helper_arrives"},
	{"a failed capture counts", "groups.go", "return held\n", "return held || true\n", "TestEngine$/snapshot"},
	{"a mark counts as a mismatch", "operation.go", "if _, marked := v.mark(); !marked {", "if true {", "TestEngine$"},
	{"nobody helps", "groups.go", "\tslot := t.slot()\n", "\tslot := t.slot()\n\tc = conflict{}\n", "TestEngineFrozen"},
	{"a helper leaves groups retired", "groups.go", "\tt.scan()\n", "", "TestEngine$"},
	{"a stale refusal counts", "update.go", "if CompareAndSwap(records...) {", "if !answer || CompareAndSwap(records...) {", "TestEngine$/update"},
	{"a torn Tagged", "tagged.go", "t.tag.Load() == tag", "true", "TestPairAndTagged"},

	{"Protect does not look again", "hp/holder.go", "current := load(src)\n", "current := p\n", "TestHazardPointers"},
	{"a slot is claimed twice", "internal/hazard/slots.go", "s.vacant.CompareAndSwap(true, false)", "(s.vacant.CompareAndSwap(true, false) || true)", "TestHazardPointers/slots"},
	{"held objects are dropped", "hp/scan.go", "\td.hold(&held)\n", "", "TestHazardPointers"},
	{"the stack pops unprotected", "container/stack/stack.go", "h.Protect(atom.Std(&s.top))", "s.top.Load()", "TestStack"},
	{"the node cache pops unprotected", "container/internal/nodes/nodes.go", "h.Protect(atom.Std(&p.top))", "p.top.Load()", "TestQueue/a_node_comes"},
	{"the queue takes unprotected", "container/queue/queue.go", "second.Reset(next)", "", "TestQueue"},
	{"head passes tail", "container/queue/queue.go", "if q.tail.Load() == head {", "if false {", "TestQueue/a_push_pauses"},
	{"the map is read unprotected", "container/wrrm/wrrm.go", "h.Protect(atom.Std(&m.current))", "m.current.Load()", "TestMap"},

	{"a pop leaves out its own link", "container/deque/deque.go", "n.toward[s.opposite()].Change(next, nil)", "new(lmcas.Int64).Expect(0)", "TestDeque"},
	{"a stale rotation names a word twice", "container/deque/move.go", " || last == nil || last == first", "", "TestDeque"},
	{"full is not confirmed", "container/deque/bounded.go", "if lmcas.CompareAndSwap(end.Expect(i), slot.Expect(held)) {", "if true {", "TestBounded"},
	{"empty is not confirmed", "container/deque/bounded.go", "if lmcas.CompareAndSwap(index, content) {", "if box == nil || lmcas.CompareAndSwap(index, content) {", "TestBounded/never_empty"},

	{"reads are not checked", "mcas/log.go", "if !l.unchanged() {", "if false {", "TestBodies"},
	{"no second load after the advance", "mcas/log.go", "b = c.current.Load() // again", "// again", "TestTransactions/newer"},
	{"stamped with an early time", "mcas/log.go", "time := now() //", "time := l.epoch //", "TestBodies"},
	{"write skew", "mcas/log.go", "case e.read: //", "case false: //", "TestTransactions/write_skew"},
	{"no look after joining", "mcas/wait.go", "if l.unchanged() { // after", "if true { // after", "TestWakeUps"},
	{"a leaver drops other waiters", "mcas/wait.go", "if !at.waiter.left.Load() {", "if false {", "TestWakeUps"},
}

// goTest runs go test at the module's root, with m in place.
func (m mutant) goTest(t *testing.T, args ...string) (output string, passed bool) {
	root, err := filepath.Abs("../..")
	check(t, err)
	file := filepath.Join(root, m.file)
	source, err := os.ReadFile(file)
	check(t, err)
	if n := strings.Count(string(source), m.old); n != 1 {
		t.Fatalf("%s has %q %d times", m.file, m.old, n)
	}
	dir := t.TempDir()
	mutated, overlay := filepath.Join(dir, "mutated.go"), filepath.Join(dir, "overlay.json")
	check(t, os.WriteFile(mutated, []byte(strings.Replace(string(source), m.old, m.new, 1)), 0o644))
	replacements, err := json.Marshal(map[string]map[string]string{"Replace": {file: mutated}})
	check(t, err)
	check(t, os.WriteFile(overlay, replacements, 0o644))

	command := exec.Command("go", append([]string{"test", "-vet=off", "-failfast", "-overlay", overlay}, args...)...)
	command.Dir = root
	out, err := command.CombinedOutput()
	return string(out), err == nil
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var (
	finding = regexp.MustCompile(`bad schedule: .{0,70}`)
	replay  = regexp.MustCompile(`go test (-tags \S+ \S+ -run) '(.*)' (-schedule \S+)`)
)

func TestExplorerCatchesEachMutant(t *testing.T) {
	for i, m := range mutants {
		t.Run(m.name, func(t *testing.T) {
			t.Parallel()
			output, _ := m.goTest(t, "-tags", "lmcas_sched", "./tests/schedules", "-run", m.test)
			found := finding.FindString(output)
			if found == "" { // which a mutant that does not compile would not print either
				t.Fatalf("not caught:\n%.3000s", output)
			}
			t.Log(found)
			if i > 1 {
				return
			}
			// The command that it prints must find the same.
			words := replay.FindStringSubmatch(output)
			if words == nil {
				t.Fatalf("no command to replay it:\n%s", output)
			}
			again, _ := m.goTest(t, strings.Fields(fmt.Sprint(words[1], " ", words[2], " ", words[3]))...)
			if finding.FindString(again) != found {
				t.Fatalf("%s found:\n%s", words[0], again)
			}
		})
	}
}
