//go:build lmcas_tools

package mutants

import (
	"flag"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

const moduleRoot = "../.."

var onlyApply = flag.Bool("apply", false, "only check that each mutant's text is still in its file")

// A mutant replaces text that occurs exactly once in a file. So a change to that
// code fails here until the mutant is brought up to date. An ellipsis separates edits.
type mutant struct {
	name, file string
	old, new   string
	by         catcher
}

// A catcher is a run of go test, and what it must print. A mutant that does not
// compile prints none of these.
type catcher struct {
	arguments []string
	finding   *regexp.Regexp
	hangs     bool // running out of time counts, which otherwise shows only a slow machine
}

var (
	badSchedule = regexp.MustCompile(`bad schedule: .{0,70}`)
	failure     = regexp.MustCompile(`(?m)(--- FAIL: |^panic: |^fatal error: ).{0,70}`)
	anyFailure  = regexp.MustCompile(`(?m)^FAIL\t\S+\t[0-9.]+s`)
	success     = regexp.MustCompile(`(?m)^ok  \t\S+\t([0-9.]+s)$`)
)

const timedOut = "panic: test timed out"

// caught reports whether the output of a run shows the fault.
func (c catcher) caught(output string) bool {
	return c.finding.MatchString(output) && anyFailure.MatchString(output) && (c.hangs || !strings.Contains(output, timedOut))
}

// directory returns the package of c's tests, from the module's root.
func (c catcher) directory() string { return c.arguments[slices.Index(c.arguments, "-run")-1] }

// pattern returns what c gives to -run.
func (c catcher) pattern() string { return c.arguments[slices.Index(c.arguments, "-run")+1] }

// buildFlags returns those flags of a catcher on real threads that change what is compiled.
func (c catcher) buildFlags() (flags []string) {
	for _, argument := range c.arguments {
		if name, _, _ := strings.Cut(argument, "="); name == "-race" || name == "-tags" || name == "-gcflags" {
			flags = append(flags, argument)
		}
	}
	return flags
}

// explorer is a search in a package under tests/schedules.
func explorer(pkg, run string) catcher {
	return catcher{arguments: []string{"-tags", "lmcas_sched", "./tests/schedules/" + pkg, "-run", run}, finding: badSchedule}
}

// shipped is a test of the build that ships.
func shipped(directory, run string, flags ...string) catcher {
	return catcher{arguments: append([]string{"./" + directory, "-run", run}, flags...), finding: failure}
}

// stress is one that catches it by chance, and so is repeated until it does.
func stress(directory, run string) catcher {
	return shipped(directory, run, "-count=500", "-timeout=5m")
}

// hang is one that the mutant keeps from ending.
func hang(directory, run string) catcher {
	c := shipped(directory, run)
	c.hangs = true
	return c
}

// A hang is a run of at least shortestHang, and of hangFactor times the unbroken test's time.
const shortestHang, hangFactor = 4 * time.Second, 10

// outlast returns the output of a broken run that ends by itself, or is a hang. The unbroken
// test is timed both before and after, since the machine's load may change.
func outlast(unbroken func() time.Duration, broken func(limit time.Duration) string) (output string) {
	for usual := unbroken(); ; {
		limit := max(shortestHang, 2*hangFactor*usual) // twice, so that one round nearly always does
		output = broken(limit)
		if !strings.Contains(output, timedOut) {
			return output
		}
		usual = unbroken()
		if hangFactor*usual <= limit {
			return output
		}
	}
}

// timeUnbroken returns how long c takes to pass with no mutant, not counting the build.
func (c catcher) timeUnbroken(t *testing.T) time.Duration {
	output := goTest(c.arguments...)
	words := success.FindStringSubmatch(output)
	if words == nil {
		t.Fatalf("the test does not pass without the mutant:\n%.3000s", output)
	}
	taken, err := time.ParseDuration(words[1])
	check(t, err)
	return taken
}

func goTest(arguments ...string) (output string) {
	return runGo(append([]string{"test", "-vet=off", "-failfast", "-count=1", "-timeout=2m"}, arguments...)...)
}

// runGo runs the go command at the module's root.
func runGo(arguments ...string) (output string) {
	command := exec.Command("go", arguments...)
	command.Dir = moduleRoot
	out, _ := command.CombinedOutput() // the output says how it went
	return string(out)
}

// goTest runs go test with m in place.
func (m mutant) goTest(t *testing.T, arguments ...string) (output string) {
	return goTest(append([]string{m.overlay(t)}, arguments...)...)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (m mutant) mustBeCaught(t *testing.T) (output string) {
	if m.by.hangs {
		output = outlast(func() time.Duration { return m.by.timeUnbroken(t) }, func(limit time.Duration) string {
			return m.goTest(t, slices.Concat(m.by.arguments, []string{"-timeout=" + limit.String()})...)
		})
	} else {
		output = m.goTest(t, m.by.arguments...)
	}
	if !m.by.caught(output) {
		t.Fatalf("not caught:\n%.3000s", output)
	}
	t.Log(m.by.finding.FindString(output))
	return output
}

// onRealThreads reports whether c needs the cores to itself.
func (c catcher) onRealThreads() bool { return c.arguments[0] != "-tags" }

// compileSideBySide fills the build cache for the mutants on real threads. Their runs take
// turns, and one build alone would leave a core idle. A failure shows in the run.
func compileSideBySide(t *testing.T, mutants []mutant) {
	var builds sync.WaitGroup
	defer builds.Wait()
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	for _, m := range mutants {
		if !m.by.onRealThreads() {
			continue
		}
		list := slices.Concat([]string{"list", "-test", "-export", m.overlay(t)}, m.by.buildFlags(), []string{m.by.directory()})
		cores <- struct{}{}
		builds.Go(func() {
			runGo(list...)
			<-cores
		})
	}
}

func catchEach(t *testing.T, mutants []mutant) {
	onlySome := strings.Contains(flag.Lookup("test.run").Value.String(), "/")
	if !*onlyApply && !onlySome {
		compileSideBySide(t, mutants)
	}
	for _, m := range mutants {
		t.Run(m.name, func(t *testing.T) {
			if *onlyApply {
				m.apply(t)
				t.Skip("it applies")
			}
			if !m.by.onRealThreads() {
				t.Parallel()
			} else if runtime.GOOS+"/"+runtime.GOARCH != "linux/amd64" {
				t.Skip("these are for linux/amd64")
			}
			m.mustBeCaught(t)
		})
	}
}

func TestBadScheduleCanBeReplayed(t *testing.T) {
	replay := regexp.MustCompile(`go test (-tags \S+ \S+ -run) '(.*)' (-schedule \S+)`)
	for _, m := range []mutant{protocol[0], sections[0]} {
		output := m.mustBeCaught(t)
		words := replay.FindStringSubmatch(output)
		if words == nil {
			t.Fatalf("no command to replay it:\n%s", output)
		}
		again := m.goTest(t, strings.Fields(strings.Join(words[1:], " "))...)
		if badSchedule.FindString(again) != badSchedule.FindString(output) {
			t.Fatalf("%s found:\n%s", words[0], again)
		}
	}
}

func TestOnlyAHangIsCaughtByRunningOutOfTime(t *testing.T) {
	output := goTest("./hp", "-run", "TestTimerWorksIn", "-timeout=1ms") // it waits for timers of 20 ms
	if !hang("", "").caught(output) || shipped("", "").caught(output) || stress("", "").caught(output) {
		t.Errorf("this must count for a hang, and for nothing else:\n%.3000s", output)
	}
}

func TestSlowMachineIsNoHang(t *testing.T) {
	const slow = 10 * time.Second
	for name, usual := range map[string]time.Duration{"slow from the start": slow, "slow after the first run": time.Millisecond} {
		unbroken := func() time.Duration {
			taken := usual
			usual = slow
			return taken
		}
		harmless := func(limit time.Duration) string {
			if limit < slow {
				return timedOut
			}
			return "ok"
		}
		if outlast(unbroken, harmless) == timedOut {
			t.Errorf("%s: a harmless change is taken for a hang", name)
		}
	}
}
