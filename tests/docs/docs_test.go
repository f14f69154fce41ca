package docs

import (
	"os"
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
