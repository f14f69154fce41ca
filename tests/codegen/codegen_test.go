//go:build lmcas_tools

package codegen

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// dependOnSource lists the module's directories. Other processes compile the library, so go
// test would otherwise keep a cached result after that has changed.
func dependOnSource(t *testing.T) {
	err := filepath.WalkDir("../..", func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

// build compiles a user's program, and returns a disassembler for it.
func build(t *testing.T, program, arch string, disassembler func(binary, function string) *exec.Cmd) func(function string) string {
	dependOnSource(t)
	binary := filepath.Join(t.TempDir(), "user")
	command := exec.Command("go", "build", "-o", binary, "./testdata/"+program)
	command.Env = append(os.Environ(), "GOOS=linux", "GOARCH="+arch, "CGO_ENABLED=0")
	if out, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return func(function string) string {
		out, err := disassembler(binary, function).CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return string(out)
	}
}

// expect checks that code has the instructions want, in that order, and none like never.
func expect(t *testing.T, code, never string, want ...string) {
	t.Helper()
	if !regexp.MustCompile(`(?s)`+strings.Join(want, `.*`)).MatchString(code) || regexp.MustCompile(never).MatchString(code) {
		t.Errorf("want %q and no %q in:\n%s", want, never, code)
	}
}

const module = "github.com/lmcas/lmcas"

// Go's own disassembler does not know the LSE instructions, so this one is GNU's.
func TestArm64AcquiresAndReleases(t *testing.T) {
	code := build(t, "user", "arm64", func(binary, function string) *exec.Cmd {
		return exec.Command("aarch64-linux-gnu-objdump", "--disassemble="+function, binary)
	})
	const weaker = `\s(casp?[al]?|ldx[rp]|stx[rp])\s`
	expect(t, code(module+".cas64.abi0"), weaker, `casal\s+x2, x4, \[x0\]`, `ldaxr\s`, `stlxr\s`)
	expect(t, code(module+".cas128.abi0"), weaker, `caspal\s+x2, x3, x4, x5, \[x0\]`, `ldaxp\s`, `stlxp\s`)
	// Mark, load helped, store the status, update.
	expect(t, code(module+".(*group).markAll"), weaker, `casal\s`)
	expect(t, code(module+".(*group).commit"), weaker, `markAll`, `ldar\s`, `stlr\s`, `casal\s`)
	expect(t, code("main.loadUint64"), weaker, `ldar\s`)

	// No branch may leave between the exclusive load of a pair and its store.
	between := regexp.MustCompile(`(?s)ldaxp.*stlxp`).FindString(code(module + ".cas128.abi0"))
	expect(t, between, `\s(b|b\.\w+|cbn?z|tbn?z|ret)\s`, `ldaxp`)
}

func goObjdump(binary, function string) *exec.Cmd {
	return exec.Command("go", "tool", "objdump", "-s", function, binary)
}

func TestAtomicsAreInlined(t *testing.T) {
	code := build(t, "containers", "amd64", goObjdump)(module)
	if calls := regexp.MustCompile(`.*CALL sync/atomic\.\(\*(Bool|U?[Ii]nt64).*`).FindAllString(code, -1); calls != nil || !strings.Contains(code, "CMPXCHG") {
		t.Error(strings.Join(calls, "\n"))
	}
}

func TestPushOfALargeValueAllocatesNothingWhilePinned(t *testing.T) {
	code := build(t, "containers", "amd64", goObjdump)(`queue.*70000.*\.Push$`)
	expect(t, code, `runtime\.(newobject|malloc)`, `LOCK CMPXCHG`)
}

func TestAmd64FastPaths(t *testing.T) {
	code := build(t, "user", "amd64", goObjdump)
	for _, load := range []string{"main.loadUint64", "main.loadInt64", "main.loadPointer"} {
		expect(t, code(load), `CALL .*\.Load\b`, `MOVQ 0\(AX\)`, `CMP`, `CALL \S+Slow`) // inlined, but for the slow path
	}
	expect(t, code(`lmcas\.\(\*group\)\.markAll$`), `\sXCHG`, `LOCK CMPXCHGQ`)
	expect(t, code(`lmcas\.\(\*group\)\.commit$`), `\sXCHG`, `CALL \S+markAll`, `release_amd64.go\S+\s+\w+\s+\w+\s+MOVQ \$0x1,`, `LOCK CMPXCHGQ`)
	expect(t, code(`lmcas\.CompareAndSwap$`), `CALL \S+(ownGroup|neighbours|acquireWords|Enter|Leave)\(`, `procPin`, `swapRecords`, `procUnpin`)
	// The barrier hears of both values of a shaded write, and of all that a retired group keeps.
	expect(t, code(`lmcas\.\(\*group\)\.shade$`), `gcWriteBarrier1`, `gcWriteBarrier2`)
	expect(t, code(`lmcas\.\(\*group\)\.retire$`), `gcWriteBarrier1`, `gcWriteBarrier2`)
	// Nothing in a section is locked, and its handler's signature is where the descriptor says.
	section := code(`lmcas\.section\.abi0$`)
	expect(t, section, `LOCK|CALL`, `MOVQ AX, FS:`, `RET`, `RET`)

	// A reader's stores are plain ones. The hazard must still be written before the
	// source is loaded again, and cleared only after the object is read.
	const store, load = `MOVQ [A-Z]\w+, 0\(\w+\)`, `type.go:\d+\s+\w+\s+\w+\s+MOVQ 0\(`
	expect(t, code(`hp\.\(\*Holder\[go.shape.int\]\)\.Protect$`), `\s(XCHG|LOCK)`, load, store, load, `CMP`)
	expect(t, code("main.readProtected"), `\s(XCHG|LOCK)`, `CALL \S+Protect`, `MOVQ 0\(AX\)`, `MOVQ \$0x1, 0\(`)
}

func TestVetReportsCopies(t *testing.T) {
	source, err := os.ReadFile("testdata/copies/copies.go")
	if err != nil {
		t.Fatal(err)
	}
	out, _ := exec.Command("go", "vet", "./testdata/copies").CombinedOutput() // it is meant to fail
	if got, want := strings.Count(string(out), "passes lock by value"), strings.Count(string(source), "\nfunc "); got != want {
		t.Errorf("%d reports of %d:\n%s", got, want, out)
	}
}
