//go:build lmcas_tools

package mutants

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// inModule returns the absolute path of a file of the module.
func inModule(t *testing.T, file string) string {
	path, err := filepath.Abs(filepath.Join(moduleRoot, file))
	check(t, err)
	return path
}

// apply returns m's file, and the text that it has with m in place.
func (m mutant) apply(t *testing.T) (file, text string) {
	file = inModule(t, m.file)
	source, err := os.ReadFile(file)
	check(t, err)
	text, new := string(source), strings.Split(m.new, "…")
	for i, old := range strings.Split(m.old, "…") {
		if n := strings.Count(text, old); n != 1 {
			t.Fatalf("%s has %q %d times", m.file, old, n)
		}
		text = strings.Replace(text, old, new[i], 1)
	}
	return file, text
}

// overlay returns the flag that puts m in place, and leaves out the tests that its catcher does not run.
func (m mutant) overlay(t *testing.T) string {
	texts := readTests(t, m.by.directory())
	blankUnusedTests(texts, m.by.pattern())
	mutatedFile, mutatedText := m.apply(t)
	texts[mutatedFile] = mutatedText

	dir, copies := t.TempDir(), map[string]string{}
	for file, text := range texts {
		copies[file] = filepath.Join(dir, strconv.Itoa(len(copies))+filepath.Base(file))
		check(t, os.WriteFile(copies[file], []byte(text), 0o644))
	}
	replacements, err := json.Marshal(map[string]map[string]string{"Replace": copies})
	check(t, err)
	overlay := filepath.Join(dir, "overlay.json")
	check(t, os.WriteFile(overlay, replacements, 0o644))
	return "-overlay=" + overlay
}

// readTests returns the text of each test file in a directory of the module.
func readTests(t *testing.T, directory string) map[string]string {
	files, err := filepath.Glob(filepath.Join(inModule(t, directory), "*_test.go"))
	check(t, err)
	texts := map[string]string{}
	for _, file := range files {
		source, err := os.ReadFile(file)
		check(t, err)
		texts[file] = string(source)
	}
	return texts
}

var testName = regexp.MustCompile(`\b(Test|Example|Benchmark|Fuzz)\w*`)

// blankUnusedTests renames to _ each test that the pattern does not select, and that nothing else names.
// The compiler skips such a function, and the generic code that only it needs, which is most of a build.
func blankUnusedTests(texts map[string]string, pattern string) {
	var selectors []string
	for alternative := range strings.SplitSeq(pattern, "|") {
		topLevel, _, _ := strings.Cut(alternative, "/")
		selectors = append(selectors, topLevel)
	}
	selected := regexp.MustCompile("^TestMain$|" + strings.Join(selectors, "|"))
	mentions := map[string]int{}
	for _, text := range texts {
		for _, name := range testName.FindAllString(text, -1) {
			mentions[name]++
		}
	}
	for file, text := range texts {
		for _, name := range testName.FindAllString(text, -1) {
			if mentions[name] == 1 && !selected.MatchString(name) {
				text = strings.Replace(text, "\nfunc "+name+"(", "\nfunc _(", 1)
			}
		}
		texts[file] = text
	}
}

// A test that lost its TestMain, or the test that its child process runs, could fail with no mutant.
func TestOnlyUnusedTestsAreBlanked(t *testing.T) {
	texts := map[string]string{
		"a": "\nfunc TestMain()\nfunc TestFirst() { run(`-test.run=^TestChild$`) }\nfunc TestUnused()",
		"b": "\nfunc TestChild()\nfunc TestSecondOfAll()\nfunc ExampleUnused()",
	}
	blankUnusedTests(texts, "TestFirst/Unused|TestSecond")
	got := testName.FindAllString(texts["a"]+texts["b"], -1)
	if want := []string{"TestMain", "TestFirst", "TestChild", "TestChild", "TestSecondOfAll"}; !slices.Equal(got, want) {
		t.Errorf("left %v, want %v", got, want)
	}
}
