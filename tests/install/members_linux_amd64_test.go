//go:build lmcas_tools

package install

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/internal/testutil"
)

const memberSource = "./tests/install/testdata/member"

// buildProgram returns the binary of a main package of the module in the shell's directory.
func (s shell) buildProgram(pkg string) string {
	binary := filepath.Join(s.TempDir(), filepath.Base(pkg))
	s.env = append(s.env, "CGO_ENABLED=0")
	s.run("go", "build", "-buildvcs=false", "-o", binary, pkg)
	return binary
}

// releasedMember builds the member program against the library as it was at a commit.
func releasedMember(t *testing.T, commit string) string {
	checkout, release := shell{T: t, dir: "../.."}, shell{T: t, dir: t.TempDir()}
	if err := exec.Command("git", "cat-file", "-e", commit).Run(); err != nil {
		testutil.Unavailable(t, "commit "+commit, err)
	}
	archive := filepath.Join(release.dir, "release.tar")
	checkout.run("git", "archive", "-o", archive, commit)
	release.run("tar", "xf", archive)
	source, err := os.ReadFile("testdata/member/main.go")
	release.check(err)
	release.write(memberSource+"/main.go", source)
	return release.buildProgram(memberSource)
}

// A member is a running copy of that program.
type member struct {
	t       *testing.T
	process *exec.Cmd
	input   io.Writer
	output  *bufio.Scanner
}

func startMember(t *testing.T, binary, path string) member {
	s, process := shell{T: t}, exec.Command(binary, path)
	process.Stderr = os.Stderr
	input, err := process.StdinPipe()
	s.check(err)
	output, err := process.StdoutPipe()
	s.check(err)
	s.check(process.Start())
	m := member{t, process, input, bufio.NewScanner(output)}
	t.Cleanup(m.kill)
	return m
}

func joinMember(t *testing.T, binary, path string) member {
	m := startMember(t, binary, path)
	m.expect("open")
	return m
}

func (m member) kill() {
	_ = m.process.Process.Kill() // it may be dead already
	_ = m.process.Wait()
}

func (m member) expect(want string) {
	m.t.Helper()
	if !m.output.Scan() || !strings.HasPrefix(m.output.Text(), want) {
		m.t.Fatalf("a member said %q, want %q", m.output.Text(), want)
	}
}

func (m member) ask(command, want string) {
	m.t.Helper()
	fmt.Fprintln(m.input, command)
	m.expect(want)
}

func (m member) do(commands ...string) {
	m.t.Helper()
	for _, command := range commands {
		m.ask(command, "<nil>")
	}
}

func TestMembersOf3c1ecfeShareADomain(t *testing.T) {
	old, current := releasedMember(t, "3c1ecfe"), shell{T: t, dir: "../.."}.buildProgram(memberSource)
	t.Run("it creates", func(t *testing.T) { takeTurns(t, old, current) })
	t.Run("it joins", func(t *testing.T) { takeTurns(t, current, old) })
	t.Run("all at once", func(t *testing.T) {
		for range 10 {
			churnTogether(t, old, current, old, current)
		}
	})
	t.Run("it wrote the fixture", func(t *testing.T) { writeFixture(t, old) })
}

func takeTurns(t *testing.T, creator, joiner string) {
	path := filepath.Join(t.TempDir(), "domain")
	first, second := joinMember(t, creator, path), joinMember(t, joiner, path)
	first.do("protect 1", "protect 2", "retire 3", "retire 4", "retire 5")
	second.do("protect 3", "protect 4", "retire 1", "retire 2")
	second.ask("protect 9", "shared: the domain is full")
	second.ask("reclaim 0", "[5] 4")
	first.ask("reclaim 0", "[] 4")
	first.do("release 1")
	second.do("release 3")
	first.ask("reclaim 0", "[1 3] 2")

	// Each uses the slots that the other has released, or has died with.
	second.do("protect 5", "protect 6", "retire 5", "retire 6", "retire 7")
	first.ask("reclaim 7", "stalled")
	first.kill()
	second.do("protect 8", "retire 8")
	second.ask("reclaim 0", "[2] 4")
	third := joinMember(t, creator, path)
	third.do("retire 2")
	third.ask("reclaim 0", "[2] 4")
	second.kill()
	third.ask("reclaim 0", "[4 5 6 8] 0")
	third.do("protect 1", "protect 2", "protect 3", "protect 7", "retire 4", "retire 7")
	joinMember(t, joiner, path).ask("reclaim 0", "[4] 1")
}

// churnTogether also has them race to create the file.
func churnTogether(t *testing.T, binaries ...string) {
	path := filepath.Join(t.TempDir(), "domain")
	var members []member
	for _, binary := range binaries {
		members = append(members, startMember(t, binary, path))
	}
	for _, m := range members {
		m.expect("open")
	}
	for _, m := range members {
		fmt.Fprintln(m.input, "churn 5000")
	}
	for _, m := range members {
		m.expect("0")
	}
	for _, m := range members {
		m.kill()
	}
}

// writeFixture shows where the file comes from that hp/shared's own tests open.
func writeFixture(t *testing.T, binary string) {
	s, path := shell{T: t}, filepath.Join(t.TempDir(), "domain")
	reader, writer := joinMember(t, binary, path), joinMember(t, binary, path)
	reader.do("protect 6", "protect 7", "release 6")
	writer.do("protect 9223372036854775808", "retire 5", "retire 6", "retire 7", "retire 8", "retire 9223372036854775808")
	writer.ask("reclaim 5", "stalled")
	got, err := os.ReadFile(path)
	s.check(err)
	want, err := os.ReadFile("../../hp/shared/testdata/3c1ecfe")
	s.check(err)
	if !bytes.Equal(got, want) {
		t.Errorf("it writes\n%x\nand the fixture is\n%x", got, want)
	}
}

func TestSharedDomainsNeedTrueAtomics(t *testing.T) {
	for build, runs := range map[string]map[string]string{
		"GOARCH=mips":   {"qemu-mips": "unsupported"},
		"GOARCH=mipsle": {"qemu-mipsel": "unsupported"},
		"GOARCH=arm GOARM=6": {
			"qemu-arm -cpu arm1176":                              "unsupported",
			"qemu-arm -cpu cortex-a8":                            "unsupported", // v7 without LPAE
			"qemu-arm -cpu cortex-a15":                           "open",
			"GODEBUG=cpu.v7atomics=off qemu-arm -cpu cortex-a15": "unsupported",
			"GODEBUG=cpu.all=off qemu-arm -cpu cortex-a15":       "unsupported",
		},
		"GOARCH=arm GOARM=7": {"qemu-arm -cpu cortex-a8": "open"},
	} {
		t.Run(build, func(t *testing.T) {
			if _, err := exec.LookPath("qemu-arm"); err != nil {
				testutil.Unavailable(t, "qemu", err)
			}
			binary := shell{t, "../..", strings.Fields(build)}.buildProgram(memberSource)
			for emulator, want := range runs {
				command := append(strings.Fields("env "+emulator), binary, "domain")
				if got := (shell{T: t, dir: t.TempDir()}).run(command...); got != want {
					t.Errorf("%s: %s, want %s", emulator, got, want)
				}
			}
		})
	}
}
