//go:build lmcas_tools

package model

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// search returns the verifier's report on the model with the given -D switches.
func search(t *testing.T, switches, optimize string) string {
	t.Parallel()
	model, err := os.ReadFile("protocol.pml")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "protocol.pml"), model, 0o644); err != nil {
		t.Fatal(err)
	}
	var out []byte
	for _, line := range []string{
		"spin " + switches + " -a protocol.pml",
		"cc " + optimize + " -w -DSAFETY -DCOLLAPSE -o pan pan.c",
		"./pan -m100000 -w27",
	} {
		words := strings.Fields(line)
		command := exec.Command(words[0], words[1:]...)
		command.Dir = dir
		if out, err = command.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", line, err, out)
		}
	}
	return string(out)
}

var incomplete = regexp.MustCompile(`Search not completed|max search depth too small|out of memory`)

// With -DCHECKS, operations without checks still occur.
var sizes = []string{"-DOWNERS=2 -DOPS=1 -DWORDS=3", "-DCHECKS -DN=2 -DOWNERS=2 -DOTHER_OPS=2", "-DCHECKS -DN=3"}

func TestProtocolIsSafe(t *testing.T) {
	for i, size := range sizes {
		t.Run(size, func(t *testing.T) {
			if i == 0 && testing.Short() {
				t.Skip("the largest size takes two minutes and 4 GB")
			}
			report := search(t, size, "-O2")
			if !strings.Contains(report, "errors: 0\n") || incomplete.MatchString(report) {
				t.Fatal(report)
			}
			t.Log(regexp.MustCompile(`\S+ states, stored`).FindString(report))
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
			if report := search(t, "-D"+rule, "-O1"); !regexp.MustCompile(`pan:1: (assertion violated|invalid end state)`).MatchString(report) {
				t.Fatalf("no error was found:\n%s", report)
			}
		})
	}
}
