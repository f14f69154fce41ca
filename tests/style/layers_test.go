//go:build lmcas_tools

package style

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
	"runtime"
	"slices"
	"strings"
	"testing"
)

// documentedOrder lists the root's Go files as docs/algorithm.md does.
func documentedOrder(t *testing.T) (files []string) {
	page, err := os.ReadFile("../../docs/algorithm.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## Where the code is")
	for _, match := range regexp.MustCompile("`(\\w+\\.go)`").FindAllStringSubmatch(section, -1) {
		files = append(files, match[1])
	}
	return files
}

func goList(t *testing.T, arguments ...string) []string {
	command := exec.Command("go", append([]string{"list"}, arguments...)...)
	command.Dir = "../.."
	out, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

// checkRoot type-checks the root package under those tags.
func checkRoot(t *testing.T, tags string) (*token.FileSet, *types.Package, *types.Info) {
	exports := map[string]string{}
	for _, line := range goList(t, "-tags="+tags, "-deps", "-export", "-f={{.ImportPath}} {{.Export}}") {
		path, file, _ := strings.Cut(line, " ")
		exports[path] = file
	}
	files := token.NewFileSet()
	var trees []*ast.File
	for _, name := range goList(t, "-tags="+tags, `-f={{join .GoFiles "\n"}}`) {
		tree, err := parser.ParseFile(files, filepath.Join("../..", name), nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		trees = append(trees, tree)
	}
	config := types.Config{Importer: importer.ForCompiler(files, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })}
	info := &types.Info{Uses: map[*ast.Ident]types.Object{}}
	root, err := config.Check("lmcas", files, trees, info)
	if err != nil {
		t.Fatal(err)
	}
	return files, root, info
}

func TestCallsInTheRootGoOneWay(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("it builds the root three ways, one of which needs amd64")
	}
	order := documentedOrder(t)
	unused := slices.Clone(order)
	for _, tags := range []string{"", "purego", "lmcas_sched"} {
		files, root, info := checkRoot(t, tags)
		fileOf := func(at token.Pos) string { return filepath.Base(files.Position(at).Filename) }
		for name, object := range info.Uses {
			if object.Pkg() != root {
				continue
			}
			from, to := fileOf(name.Pos()), fileOf(object.Pos())
			if place := slices.Index(order, from); place < 0 || place > slices.Index(order, to) {
				t.Errorf("%v refers to %s, but docs/algorithm.md does not list %s after it", files.Position(name.Pos()), name, to)
			}
			unused = slices.DeleteFunc(unused, func(file string) bool { return file == from || file == to })
		}
	}
	if len(unused) > 0 {
		t.Errorf("docs/algorithm.md lists files that have no code: %v", unused)
	}
}
