//go:build lmcas_tools

package install

import (
	"archive/zip"
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const (
	module  = "github.com/lmcas/lmcas"
	version = "v0.0.1"
)

// A shell is a directory and what it adds to the environment.
type shell struct {
	*testing.T
	dir string
	env []string
}

func (s shell) run(command ...string) string {
	s.Helper()
	c := exec.Command(command[0], command[1:]...)
	var stderr bytes.Buffer
	c.Dir, c.Env, c.Stderr = s.dir, append(os.Environ(), s.env...), &stderr
	out, err := c.Output()
	if err != nil {
		s.Fatalf("%s: %v\n%s%s", command, err, out, &stderr)
	}
	return strings.TrimSpace(string(out))
}

func (s shell) check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s shell) write(name string, content []byte) {
	path := filepath.Join(s.dir, name)
	s.check(os.MkdirAll(filepath.Dir(path), 0o755))
	s.check(os.WriteFile(path, content, 0o644))
}

// release returns the files that a commit of the checkout would have.
func release(t *testing.T) map[string][]byte {
	checkout, files := shell{T: t, dir: "../.."}, map[string][]byte{}
	for name := range strings.Lines(checkout.run("git", "ls-files", "--cached", "--others", "--exclude-standard")) {
		name = strings.TrimSpace(name)
		content, err := os.ReadFile(filepath.Join(checkout.dir, name))
		checkout.check(err)
		files[name] = content
	}
	return files
}

func clone(t *testing.T) string {
	s := shell{T: t, dir: t.TempDir()}
	for name, content := range release(t) {
		s.write(name, content)
	}
	s.run("git", "init", "-q")
	s.run("git", "add", ".")
	s.run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-qm", "Release")
	s.run("git", "tag", version)
	return s.dir
}

// newUser has an empty module cache. The dependencies come from the real cache,
// as a proxy, after those that are given; so nothing needs the network.
func newUser(t *testing.T, proxies string, env ...string) shell {
	checkout := shell{T: t, dir: "../.."}
	checkout.run("go", "mod", "download", "all")
	cache := checkout.run("go", "env", "GOMODCACHE")
	home := t.TempDir()
	return shell{t, t.TempDir(), append(env,
		"GOPROXY="+proxies+"file://"+cache+"/cache/download", "GOSUMDB=off", "GOFLAGS=-modcacherw -trimpath",
		"GOMODCACHE="+home+"/cache", "GOBIN="+home+"/bin")}
}

// tryTheREADME runs its example in a new module, once depend has made that depend on ours.
func (s shell) tryTheREADME(depend ...[]string) {
	example := regexp.MustCompile("(?s)```go\n(package main.*?// Prints: (.*?)\n.*?)```").FindSubmatch(release(s.T)["README.md"])
	if example == nil {
		s.Fatal("the README has no example")
	}
	s.write("main.go", example[1])
	s.run("go", "mod", "init", "user")
	for _, command := range depend {
		s.run(command...)
	}
	if got := s.run("go", "run", "."); got != string(example[2]) {
		s.Errorf("the README's example prints %q", got)
	}

	public := []string{module, module + "/hp/...", module + "/mcas/...", module + "/container/..."}
	compiled := strings.Fields(s.run(append([]string{"go", "list", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}"}, public...)...))
	want := []string{"github.com/klauspost/cpuid/v2", module, "golang.org/x/sys"}
	if diff := cmp.Diff(want, slices.Compact(slices.Sorted(slices.Values(compiled)))); diff != "" {
		s.Errorf("a user's build compiles: %s", diff)
	}
}

func (s shell) tryAVersion() {
	s.tryTheREADME([]string{"go", "get", module + "@" + version})
	s.run("go", "install", module+"/examples/bank@"+version)
	if out := s.run(filepath.Join(s.run("go", "env", "GOBIN"), "bank"), "-duration", "100ms"); !strings.Contains(out, "audits") {
		s.Errorf("bank printed %q", out)
	}
}

// TestFromALocalClone follows the README, behind a proxy that refuses whatever it lacks.
func TestFromALocalClone(t *testing.T) {
	user := newUser(t, "")
	cache := http.Dir(shell{T: t}.run("go", "env", "GOMODCACHE") + "/cache/download")
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if file, err := cache.Open(r.URL.Path); err != nil {
			w.WriteHeader(http.StatusForbidden)
		} else {
			defer file.Close()
			_, _ = io.Copy(w, file) // the go command reports a short answer
		}
	}))
	defer proxy.Close()
	user.env = append(user.env, "GOPROXY="+proxy.URL)
	var commands [][]string
	for _, line := range regexp.MustCompile(`(?m)^go mod (edit|tidy).*$`).FindAllString(string(release(t)["README.md"]), -1) {
		commands = append(commands, strings.Fields(strings.ReplaceAll(line, "/path/to/lmcas", clone(t))))
	}
	user.tryTheREADME(commands...)
}

func TestFromALocalGitURL(t *testing.T) {
	newUser(t, "", "GOPRIVATE="+module, "GIT_ALLOW_PROTOCOL=file",
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://"+clone(t)+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+module).tryAVersion()
}

func TestFromAModuleZip(t *testing.T) {
	proxy, files := shell{T: t, dir: t.TempDir()}, release(t)
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for name, content := range files {
		if !strings.HasPrefix(name, "bench/") && !strings.HasPrefix(name, "cmd/lmcasvet/") { // modules of their own
			file, err := w.Create(module + "@" + version + "/" + name)
			proxy.check(err)
			_, err = file.Write(content)
			proxy.check(err)
		}
	}
	proxy.check(w.Close())
	for name, content := range map[string][]byte{
		"list": []byte(version + "\n"), version + ".info": []byte(`{"Version":"` + version + `"}`),
		version + ".mod": files["go.mod"], version + ".zip": archive.Bytes(),
	} {
		proxy.write(module+"/@v/"+name, content)
	}
	newUser(t, "file://"+proxy.dir+",").tryAVersion()
}
