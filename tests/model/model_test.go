//go:build lmcas_tools

package model

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// A verifier is the directory of a compiled model.
type verifier string

// compile makes a model's verifier, with the given -D switches for spin.
func compile(t *testing.T, model, switches, optimize string) verifier {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(".")); err != nil {
		t.Fatal(err)
	}
	run(t, dir, nil, "spin "+switches+" -a "+model)
	run(t, dir, nil, "cc "+optimize+" -w -DSAFETY -DCOLLAPSE -o pan pan.c")
	return verifier(dir)
}

// search returns the verifier's report. The settings are its whole environment, and its
// hash table has a slot for each number of so many bits.
func (v verifier) search(t *testing.T, bits, settings string) string {
	t.Helper()
	return run(t, string(v), strings.Fields("LC_ALL=C "+settings), "./pan -m100000 -n -w"+bits)
}

func run(t *testing.T, dir string, environment []string, line string) string {
	t.Helper()
	words := strings.Fields(line)
	command := exec.Command(words[0], words[1:]...)
	command.Dir, command.Env = dir, environment
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", line, err, out)
	}
	return string(out)
}

var (
	incomplete = regexp.MustCompile(`Search not completed|max search depth too small|out of memory`)
	states     = regexp.MustCompile(`\S+ states, stored`)
	violation  = regexp.MustCompile(`pan:1: (assertion violated|invalid end state).*`)
)

func wantNoError(t *testing.T, report string) {
	t.Helper()
	if !strings.Contains(report, "errors: 0\n") || incomplete.MatchString(report) {
		t.Fatal(report)
	}
	t.Log(states.FindString(report))
}

func wantError(t *testing.T, report string) {
	t.Helper()
	if !violation.MatchString(report) {
		t.Fatalf("no error was found:\n%s", report)
	}
	t.Log(violation.FindString(report))
}

// With -DCHECKS, operations without checks still occur.
var sizes = []string{"-DOWNERS=2 -DOPS=1 -DWORDS=3", "-DCHECKS -DN=2 -DOWNERS=2 -DOTHER_OPS=2", "-DCHECKS -DN=3"}

func TestProtocolIsSafe(t *testing.T) {
	for i, size := range sizes {
		t.Run(size, func(t *testing.T) {
			if i == 0 && testing.Short() {
				t.Skip("the largest size takes two minutes and 4 GB")
			}
			t.Parallel()
			wantNoError(t, compile(t, "protocol.pml", size, "-O2").search(t, "27", ""))
		})
	}
}

func TestEveryRuleIsNeeded(t *testing.T) {
	for _, rule := range []string{
		"NO_TAG", "STATUS_FIRST", "ONE_SCAN", "NO_REVALIDATE", "ALWAYS_PLAIN_COMMIT", "NO_LATE_CLEANUP",
		"NO_BARRIER", "BARRIER_LAST", "CHECK_OUTSIDE", "SKIP_IF_HELPED",
		"CHECK_FIRST -DCHECKS", "CHECK_PASSES_MARK -DCHECKS -DN=2 -DOWNERS=2", "PLAIN_COMMIT_WITH_CHECKS -DCHECKS",
	} {
		t.Run(rule, func(t *testing.T) {
			t.Parallel()
			wantError(t, compile(t, "protocol.pml", "-D"+rule, "-O1").search(t, "27", ""))
		})
	}
}
