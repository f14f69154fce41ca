//go:build lmcas_tools

package mutants

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

// Without a KeepAlive nearly every test still passes, so each in the library has a mutant
// here, whose old text contains the call and no other.
var keepAlives = []mutant{
	{"a swap keeps nothing alive", "swap.go", "runtime.KeepAlive(records)", "runtime.KeepAlive(nil)", shipped(".", "TestSwapKeepsWhatOnly")},
}

func TestKeepAlives(t *testing.T) { catchEach(t, keepAlives) }

func TestEveryKeepAliveHasAMutant(t *testing.T) {
	module, found := os.DirFS(moduleRoot), 0
	check(t, fs.WalkDir(module, ".", func(file string, _ fs.DirEntry, err error) error {
		if slices.Contains([]string{"bench", "examples", "tests", "internal/testutil"}, file) {
			return fs.SkipDir
		}
		if err != nil || path.Ext(file) != ".go" || strings.HasSuffix(file, "_test.go") {
			return err
		}
		source, err := fs.ReadFile(module, file)
		check(t, err)
		for _, at := range keepAlivesIn(t, source) {
			found++
			covers := func(m mutant) bool {
				start := strings.Index(string(source), m.old)
				return m.file == file && strings.Count(m.old, "KeepAlive") == 1 && start >= 0 && start <= at.Offset && at.Offset < start+len(m.old)
			}
			if !slices.ContainsFunc(keepAlives, covers) {
				t.Errorf("%s:%d: this KeepAlive has no mutant", file, at.Line)
			}
		}
		return nil
	}))
	if found < len(keepAlives) {
		t.Errorf("found only %d", found)
	}
}

func keepAlivesIn(t *testing.T, source []byte) (places []token.Position) {
	files := token.NewFileSet()
	tree, err := parser.ParseFile(files, "", source, parser.SkipObjectResolution)
	check(t, err)
	for node := range ast.Preorder(tree) {
		if name, ok := node.(*ast.Ident); ok && name.Name == "KeepAlive" {
			places = append(places, files.Position(name.Pos()))
		}
	}
	return places
}
