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

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// pages returns each page's text, by its path from here.
func pages(t *testing.T) map[string]string {
	names, err := filepath.Glob("../../docs/*.md")
	check(t, err)
	texts := map[string]string{}
	for _, name := range append(names, "../../README.md") {
		text, err := os.ReadFile(name)
		check(t, err)
		texts[filepath.Clean(name)] = string(text)
	}
	return texts
}

const module = "github.com/lmcas/lmcas"

var (
	snippet    = regexp.MustCompile("(?s)```go\n(.*?)```")
	importable = []string{"context", "errors", "os", "slices", "sync/atomic", module, module + "/hp", module + "/mcas", module + "/mcas/collection"}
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
	if testing.Short() {
		t.Skip("it runs the go command")
	}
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

func TestLinksLeadSomewhere(t *testing.T) {
	texts, link, heading := pages(t), regexp.MustCompile(`\]\(([\w./-]*)(#[\w-]+)?\)`), regexp.MustCompile(`(?m)^#+ (.*)$`)
	anchor := strings.NewReplacer(" ", "-", "?", "", "'", "", ",", "")
	code, headings := regexp.MustCompile("(?s)```.*?```|`.*?`"), map[string]bool{}
	for name, text := range texts {
		for _, match := range heading.FindAllStringSubmatch(text, -1) {
			headings[name+"#"+anchor.Replace(strings.ToLower(match[1]))] = true
		}
	}
	for name, text := range texts {
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
			target := name
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(name), match[1])
			}
			if _, err := os.Stat(target); err != nil || match[2] != "" && !headings[target+match[2]] {
				t.Errorf("%s links to %s%s", name, match[1], match[2])
			}
		}
	}
}
