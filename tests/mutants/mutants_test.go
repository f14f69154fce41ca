//go:build lmcas_tools

package mutants

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// A mutant replaces text that occurs exactly once in a file. So a change to that
// code fails here until the mutant is brought up to date. An ellipsis separates edits.
type mutant struct {
	name, file string
	old, new   string
	by         catcher
}

// A catcher is a run of go test, and what it must print. A mutant that does not
// compile prints none of these.
type catcher struct {
	arguments []string
	finding   *regexp.Regexp
}

var (
	badSchedule = regexp.MustCompile(`bad schedule: .{0,70}`)
	failure     = regexp.MustCompile(`(?m)(--- FAIL: |^panic: |^fatal error: ).{0,70}`)
	anyFailure  = regexp.MustCompile(`(?m)^FAIL\t\S+\t[0-9.]+s`)
)

// explorer is a search in tests/schedules.
func explorer(run string) catcher {
	return catcher{[]string{"-tags", "lmcas_sched", "./tests/schedules", "-run", run}, badSchedule}
}

// topics are the files of tests/schedules, in sets that do not need each other, and
// the objects that each set needs.
var topics = []struct{ tests, objects []string }{
	{[]string{"engine", "engine_freeze"}, []string{"words", "pairs"}},
	{[]string{"hp"}, nil},
	{[]string{"containers"}, []string{"containers"}},
	{[]string{"maps"}, []string{"maps", "collections"}},
	{[]string{"mcas"}, []string{"vars"}},
}

// unused lists the files that an explorer does without. Compiling them for each mutant
// would take longer than its search.
func (c catcher) unused(t *testing.T) (files []string) {
	if c.finding != badSchedule {
		return nil
	}
	name := regexp.MustCompile(`^\w+`).FindString(c.arguments[len(c.arguments)-1])
	for _, topic := range topics {
		var own []string
		needed := false
		for _, file := range topic.tests {
			own = append(own, "schedules/"+file+"_test.go")
			source, err := os.ReadFile("../" + own[len(own)-1])
			check(t, err)
			needed = needed || strings.Contains(string(source), "func "+name)
		}
		for _, file := range topic.objects {
			own = append(own, "internal/objects/"+file+".go")
		}
		if !needed {
			files = append(files, own...)
		}
	}
	return files
}

// shipped is a test of the build that ships.
func shipped(directory, run string, flags ...string) catcher {
	return catcher{append([]string{"./" + directory, "-run", run}, flags...), failure}
}

// stress is one that catches it by chance, and so is repeated until it does.
func stress(directory, run string) catcher {
	return shipped(directory, run, "-count=500", "-timeout=5m")
}

// hang is one that the mutant keeps from ending. Unbroken, it takes a tenth of this time.
func hang(directory, run string) catcher { return shipped(directory, run, "-timeout=4s") }

// goTest runs go test at the module's root, with m in place.
func (m mutant) goTest(t *testing.T, arguments ...string) (output string) {
	root, err := filepath.Abs("../..")
	check(t, err)
	file := filepath.Join(root, m.file)
	source, err := os.ReadFile(file)
	check(t, err)
	text, new := string(source), strings.Split(m.new, "…")
	for i, old := range strings.Split(m.old, "…") {
		if n := strings.Count(text, old); n != 1 {
			t.Fatalf("%s has %q %d times", m.file, old, n)
		}
		text = strings.Replace(text, old, new[i], 1)
	}
	dir := t.TempDir()
	mutated, overlay := filepath.Join(dir, filepath.Base(file)), filepath.Join(dir, "overlay.json")
	check(t, os.WriteFile(mutated, []byte(text), 0o644))
	replace := map[string]string{file: mutated}
	for _, unused := range m.by.unused(t) {
		replace[filepath.Join(root, "tests", unused)] = "" // which removes it
	}
	replacements, err := json.Marshal(map[string]map[string]string{"Replace": replace})
	check(t, err)
	check(t, os.WriteFile(overlay, replacements, 0o644))

	command := exec.Command("go", slices.Concat([]string{"test", "-vet=off", "-failfast", "-count=1", "-timeout=2m", "-overlay", overlay}, arguments)...)
	command.Dir = root
	out, _ := command.CombinedOutput() // it is meant to fail, and the output says how
	return string(out)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (m mutant) mustBeCaught(t *testing.T) (output string) {
	output = m.goTest(t, m.by.arguments...)
	found := m.by.finding.FindString(output)
	if found == "" || !anyFailure.MatchString(output) {
		t.Fatalf("not caught:\n%.3000s", output)
	}
	t.Log(found)
	return output
}

func catchEach(t *testing.T, mutants []mutant) {
	for _, m := range mutants {
		t.Run(m.name, func(t *testing.T) {
			if m.by.arguments[0] == "-tags" { // those on real threads need the cores to themselves
				t.Parallel()
			} else if runtime.GOOS+"/"+runtime.GOARCH != "linux/amd64" {
				t.Skip("these are for linux/amd64")
			}
			m.mustBeCaught(t)
		})
	}
}

func TestBadScheduleCanBeReplayed(t *testing.T) {
	replay := regexp.MustCompile(`go test (-tags \S+ \S+ -run) '(.*)' (-schedule \S+)`)
	for _, m := range []mutant{protocol[0], sections[0]} {
		output := m.mustBeCaught(t)
		words := replay.FindStringSubmatch(output)
		if words == nil {
			t.Fatalf("no command to replay it:\n%s", output)
		}
		again := m.goTest(t, strings.Fields(strings.Join(words[1:], " "))...)
		if badSchedule.FindString(again) != badSchedule.FindString(output) {
			t.Fatalf("%s found:\n%s", words[0], again)
		}
	}
}
