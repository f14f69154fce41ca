//go:build lmcas_tools

package docs

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const module = "github.com/lmcas/lmcas"

var (
	snippet    = regexp.MustCompile("(?s)```go\n(.*?)```")
	importable = []string{"context", "errors", "maps", "os", "slices", "sync/atomic", module, module + "/container/hashmap", module + "/container/ordered", module + "/hp", module + "/mcas", module + "/mcas/collection"}
)

// program makes a file of a page's snippets, which are a whole program or else declarations.
func program(text string) (code string) {
	for _, match := range snippet.FindAllStringSubmatch(text, -1) {
		code += match[1]
	}
	if code == "" || strings.HasPrefix(code, "package ") {
		return code
	}
	header := "package page\n"
	for _, name := range importable {
		if regexp.MustCompile(`\b` + path.Base(name) + `\.[A-Z]`).MatchString(code) {
			header += fmt.Sprintf("import %q\n", name)
		}
	}
	return header + code
}

func TestSnippetsCompile(t *testing.T) {
	dir, files, packages := t.TempDir(), map[string]string{}, []string{}
	for name, text := range pages(t) {
		if code := program(text); code != "" {
			page := "./" + strings.TrimSuffix(filepath.Base(name), ".md")
			files[page+"/page.go"], packages = filepath.Join(dir, page+".go"), append(packages, page)
			check(t, os.WriteFile(files[page+"/page.go"], []byte(code), 0o644))
		}
	}
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": files})
	check(t, err)
	check(t, os.WriteFile(filepath.Join(dir, "overlay.json"), overlay, 0o644))
	command := exec.Command("go", append([]string{"build", "-overlay", filepath.Join(dir, "overlay.json")}, packages...)...)
	if out, err := command.CombinedOutput(); err != nil || len(packages) < 2 {
		t.Errorf("building %v: %v\n%s", packages, err, out)
	}
}
