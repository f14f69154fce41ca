//go:build lmcas_tools

package install

import (
	"errors"
	"strings"
	"testing"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/testutil"
)

func TestEachKindOfProgramTakesItsPath(t *testing.T) {
	var words [3]lmcas.Int64
	if !testutil.AwaitSections(func() { lmcas.CompareAndSwap(words[0].Expect(0), words[2].Expect(0)) }) {
		testutil.Unavailable(t, "restartable sequences", errors.ErrUnsupported)
	}
	for _, c := range []struct{ setting, command, path string }{
		{"CGO_ENABLED=0", "./examples/bank -duration 500ms", "restartable"},
		{"CGO_ENABLED=1", "-ldflags=-linkmode=external ./examples/bank -duration 500ms", "restartable"},
		{"LMCAS_SYSCALLS=0", "./examples/bank -duration 500ms", "2k"},
		{"CGO_ENABLED=0", "-buildmode=pie ./tests/install/testdata/firstthread", "restartable"},
	} {
		out := shell{t, "../..", []string{c.setting}}.run(strings.Fields("go run " + c.command)...)
		if !strings.Contains(out, "the "+c.path+" path") {
			t.Errorf("%s go run %s:\n%s", c.setting, c.command, out)
		}
	}
}
