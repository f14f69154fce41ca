package main

import (
	"os/exec"
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"
)

// testdata returns a workspace that has the real library in it.
func testdata(t *testing.T) string {
	// analysistest turns the proxy off, so the library's dependencies must be here already.
	if out, err := exec.Command("go", "-C", "../..", "list", "-deps", "./mcas").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return analysistest.TestData()
}

func TestReportsEachMistakeAndNothingElse(t *testing.T) {
	analysistest.Run(t, testdata(t), analyzer, "./outside", "./goroutines", "./escapes", "./edits", "./retries", "./silenced", "./silent")
}

func TestFixesAppend(t *testing.T) {
	analysistest.RunWithSuggestedFixes(t, testdata(t), analyzer, "./fixes")
}
