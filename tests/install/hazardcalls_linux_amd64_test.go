//go:build lmcas_tools

package install

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas/internal/testutil"
)

var hazardCallNumbers = map[string]uint32{
	"close": unix.SYS_CLOSE, "epoll_ctl": unix.SYS_EPOLL_CTL, "fchmod": unix.SYS_FCHMOD, "fcntl": unix.SYS_FCNTL,
	"fstat": unix.SYS_FSTAT, "fsync": unix.SYS_FSYNC, "getcwd": unix.SYS_GETCWD, "getdents64": unix.SYS_GETDENTS64,
	"getrandom": unix.SYS_GETRANDOM, "linkat": unix.SYS_LINKAT, "membarrier": unix.SYS_MEMBARRIER, "mmap": unix.SYS_MMAP,
	"munmap": unix.SYS_MUNMAP, "newfstatat": unix.SYS_NEWFSTATAT, "openat": unix.SYS_OPENAT, "pread64": unix.SYS_PREAD64,
	"unlinkat": unix.SYS_UNLINKAT, "write": unix.SYS_WRITE,
}

// documentedHazardCalls returns the names in a package's rows of the table of system calls.
func documentedHazardCalls(t *testing.T, pkg string) (names []string) {
	page, err := os.ReadFile("../../docs/processes.md")
	shell{T: t}.check(err)
	for _, row := range regexp.MustCompile("(?m)^\\| `"+pkg+"` \\|.*\\| (.*) \\|$").FindAllSubmatch(page, -1) {
		for name := range strings.SplitSeq(string(row[1]), ", ") {
			name = strings.Trim(name, "`")
			if _, known := hazardCallNumbers[name]; !known {
				t.Fatalf("the test has no number for %q", name)
			}
			names = append(names, name)
		}
	}
	if names == nil {
		t.Fatalf("the page lists no calls for %s", pkg)
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

func TestHazardPointersMakeTheDocumentedCalls(t *testing.T) {
	binary := shell{T: t, dir: "../.."}.buildProgram("./tests/install/testdata/hazardcalls")
	// survives runs the program with only those calls, beside the runtime's.
	survives := func(pkg string, names []string, environment ...string) bool {
		command := exec.Command(binary, pkg)
		for _, name := range names {
			command.Args = append(command.Args, strconv.Itoa(int(hazardCallNumbers[name])))
		}
		command.Dir, command.Env = t.TempDir(), append(os.Environ(), environment...)
		out, err := command.CombinedOutput()
		if err != nil && !strings.Contains(err.Error(), unix.SIGSYS.String()) {
			t.Fatalf("%s with %v: %v\n%s", pkg, names, err, out)
		}
		return err == nil
	}
	for _, pkg := range []string{"hp", "hp/shared"} {
		names := documentedHazardCalls(t, pkg)
		if !survives(pkg, names) {
			t.Errorf("%s makes a call beyond %v", pkg, names)
		}
		for i, name := range names {
			// Where the kernel offers getrandom in user space, Go may do without the call.
			optional := name == "getrandom" || slices.Contains(testutil.RuntimeCalls(), hazardCallNumbers[name])
			if !optional && survives(pkg, slices.Concat(names[:i], names[i+1:])) {
				t.Errorf("%s does not call %s", pkg, name)
			}
		}
	}
	if !survives("hp", nil, "LMCAS_SYSCALLS=0") {
		t.Error("hp makes a call though LMCAS_SYSCALLS is 0")
	}
}
