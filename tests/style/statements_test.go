//go:build lmcas_tools

package style

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// hidesWork reports whether an if opens with a statement that its test has nothing to do with.
func hidesWork(s *ast.IfStmt) bool {
	var written []ast.Expr
	switch init := s.Init.(type) {
	case nil:
		return false
	case *ast.AssignStmt:
		written = init.Lhs
	case *ast.IncDecStmt:
		written = []ast.Expr{init.X}
	}
	for node := range ast.Preorder(s.Cond) {
		tested, isExpression := node.(ast.Expr)
		if isExpression && slices.ContainsFunc(written, func(e ast.Expr) bool { return types.ExprString(e) == types.ExprString(tested) }) {
			return false
		}
	}
	return true
}

// offences lists the places of such statements in a file, which is read unless source is given.
func offences(t *testing.T, file string, source any) (places []token.Position) {
	files := token.NewFileSet()
	tree, err := parser.ParseFile(files, file, source, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	for node := range ast.Preorder(tree) {
		if s, isIf := node.(*ast.IfStmt); isIf && hidesWork(s) {
			places = append(places, files.Position(s.Pos()))
		}
	}
	return places
}

func TestAnIfOpensOnlyWithWhatItTests(t *testing.T) {
	read := 0
	err := filepath.WalkDir("../..", func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "testdata", "compat"}, entry.Name()):
			return fs.SkipDir // the last has programs that must stay as they were written
		case strings.HasSuffix(file, ".go"):
			read++
			for _, place := range offences(t, file, nil) {
				t.Errorf("%v: this if opens with a statement that it does not test", place)
			}
		}
		return nil
	})
	if err != nil || read == 0 {
		t.Fatalf("read %d files: %v", read, err)
	}
}

func TestHiddenWorkIsRecognized(t *testing.T) {
	for opening, want := range map[string]int{
		"ready":                     0,
		"v, ok := load(); ok":       0,
		"l.count--; l.count == 0":   0,
		"l.short = 0; l.claiming()": 1,
		"count++; ready":            1,
		"pause(); ready":            1,
	} {
		if got := offences(t, "", "package p; func f() { if "+opening+" {} }"); len(got) != want {
			t.Errorf("if %s: %d reports, not %d", opening, len(got), want)
		}
	}
}
