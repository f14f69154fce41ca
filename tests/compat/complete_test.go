//go:build lmcas_tools

package compat

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/internal/testutil"
)

var releases = []string{"fd50b8d", "3c1ecfe"}

// A release's names come from the repository's history, so no list can fall behind.
func TestProgramsUseEveryName(t *testing.T) {
	for _, release := range releases {
		t.Run(release, func(t *testing.T) {
			exported := exportedNames(t, checkOut(t, release))
			used := usedNames(t, release+"*_test.go")
			for name := range exported {
				if !used[name] {
					t.Errorf("the program leaves out %s", name)
				}
			}
			for name := range used {
				if !exported[name] {
					t.Errorf("the program uses %s, which the release lacks", name)
				}
			}
		})
	}
}

const module = "github.com/lmcas/lmcas"

var notLibrary = regexp.MustCompile(`/(internal|tests|examples)(/|$)`)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func output(t *testing.T, directory string, words ...string) string {
	t.Helper()
	command := exec.Command(words[0], words[1:]...)
	command.Dir, command.Stderr = directory, t.Output()
	out, err := command.Output()
	check(t, err)
	return string(out)
}

func checkOut(t *testing.T, release string) (directory string) {
	directory = t.TempDir()
	archive := filepath.Join(directory, "release.tar")
	if err := exec.Command("git", "-C", "../..", "archive", "-o", archive, release).Run(); err != nil {
		testutil.Unavailable(t, "commit "+release, err)
	}
	output(t, directory, "tar", "-xf", archive)
	return directory
}

// compile builds the packages that match, and returns the paths of the library's among
// them and their dependencies, and a way to import any.
func compile(t *testing.T, directory string, patterns ...string) (library []string, _ types.Importer) {
	list := append([]string{"go", "list", "-export", "-deps", "-f", "{{.ImportPath}}={{.Export}}"}, patterns...)
	files := map[string]string{}
	for line := range strings.Lines(output(t, directory, list...)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), "=")
		files[path] = file
		if strings.HasPrefix(path, module) && !notLibrary.MatchString(path) {
			library = append(library, path)
		}
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(files[path]) }
	return library, importer.ForCompiler(token.NewFileSet(), "gc", open)
}

// namesIn names a package's exported objects, and its types' exported methods and fields.
func namesIn(p *types.Package) map[types.Object]string {
	names := map[types.Object]string{}
	add := func(prefix string, object types.Object) {
		if object.Exported() {
			names[object] = prefix + "." + object.Name()
		}
	}
	for _, name := range p.Scope().Names() {
		object := p.Scope().Lookup(name)
		add(p.Path(), object)
		named, ok := object.Type().(*types.Named)
		if !ok || named.Obj() != object || !object.Exported() {
			continue
		}
		for method := range named.Methods() {
			add(names[object], method)
		}
		if structure, ok := named.Underlying().(*types.Struct); ok {
			for field := range structure.Fields() {
				add(names[object], field)
			}
		}
	}
	return names
}

func exportedNames(t *testing.T, directory string) map[string]bool {
	library, imports := compile(t, directory, "./...")
	exported := map[string]bool{}
	for _, path := range library {
		p, err := imports.Import(path)
		check(t, err)
		for _, name := range namesIn(p) {
			exported[name] = true
		}
	}
	return exported
}

// usedNames returns the library's names that the files use.
func usedNames(t *testing.T, pattern string) map[string]bool {
	paths, err := filepath.Glob(pattern)
	check(t, err)
	positions := token.NewFileSet()
	var files []*ast.File
	var imported []string
	for _, path := range paths {
		file, err := parser.ParseFile(positions, path, nil, 0)
		check(t, err)
		files = append(files, file)
		for _, spec := range file.Imports {
			imported = append(imported, strings.Trim(spec.Path.Value, `"`))
		}
	}
	_, imports := compile(t, ".", imported...)
	info := &types.Info{Uses: map[*ast.Ident]types.Object{}}
	_, err = (&types.Config{Importer: imports}).Check("compat", positions, files, info)
	check(t, err)
	used := map[string]bool{}
	for _, object := range info.Uses {
		if method, ok := object.(*types.Func); ok {
			object = method.Origin()
		}
		if p := object.Pkg(); p != nil && strings.HasPrefix(p.Path(), module) {
			used[namesIn(p)[object]] = true
		}
	}
	return used
}
