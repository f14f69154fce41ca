//go:build linux && amd64 && !race && !lmcas_sched && !purego

package kernel

import (
	"errors"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"regexp"
	"runtime"
	"runtime/pprof"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/testutil"
)

const childVariable, filteredVariable = "LMCAS_KERNEL_CHILD", "LMCAS_KERNEL_FILTERED"

const withoutGlibcAreas = "GLIBC_TUNABLES=glibc.pthread.rseq=0"

// inChild reports whether this is the test's own process. If not, it runs that.
func inChild(t *testing.T, environment ...string) bool {
	if os.Getenv(childVariable) != "" {
		return true
	}
	command := testutil.Self(t, append(environment, childVariable+"=1", fmt.Sprint("GOMAXPROCS=", threads), "GODEBUG=clobberfree=1")...)
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(t.Name()), "/", "$/^") + "$"
	command.Args = append(command.Args, "-test.v", "-test.run", pattern, "-stress", length.String())
	var output strings.Builder
	command.Stdout, command.Stderr = &output, &output
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	// From outside, since a child that loops while pinned would ignore its own timers.
	defer time.AfterFunc(30*time.Second+4**length, func() { _ = command.Process.Kill() }).Stop()
	if err := command.Wait(); err != nil {
		t.Fatalf("%v\n%.4000s", err, &output)
	} else if strings.Contains(output.String(), "--- SKIP") {
		t.Skip(&output)
	}
	return false
}

func restartable() bool { return testutil.AwaitSections(calm) && lmcas.ReadStats().Restartable }

func onThePath(t *testing.T) *stress {
	if !restartable() {
		testutil.Unavailable(t, "restartable sequences", errors.ErrUnsupported)
	}
	return newStress(t)
}

func filter(t *testing.T, call, verdict uint32) {
	if err := testutil.Filter(call, verdict, true); err != nil {
		testutil.Unavailable(t, "seccomp", err)
	}
}

// filterFromTheStart starts the program again under filters, which outlast that. They go
// only on the thread that survives, which is locked and so starts no others: glibc would end
// the program at any new thread that is refused the rseq that its parent was granted.
func filterFromTheStart(t *testing.T, verdict uint32, calls ...uint32) {
	if os.Getenv(filteredVariable) != "" {
		return
	}
	for _, call := range calls {
		if err := testutil.Filter(call, verdict, false); err != nil {
			testutil.Unavailable(t, "seccomp", err)
		}
	}
	t.Fatal(syscall.Exec("/proc/self/exe", os.Args, append(os.Environ(), filteredVariable+"=1")))
}

func TestNothingIsLost(t *testing.T) {
	if inChild(t) {
		onThePath(t).run(helped(100))
	}
}

func TestUnderConstantCollection(t *testing.T) {
	if inChild(t) {
		s, collections := onThePath(t), make(chan struct{}, 10)
		testutil.Meanwhile(t, func() {
			runtime.GC()
			select {
			case collections <- struct{}{}:
			default:
			}
		})
		s.run(func() bool { runtime.Gosched(); return len(collections) == cap(collections) })
	}
}

func TestUnderProfilingSignals(t *testing.T) {
	if inChild(t) {
		s := onThePath(t)
		runtime.SetCPUProfileRate(10_000)
		if err := pprof.StartCPUProfile(io.Discard); err != nil {
			t.Fatal(err)
		}
		defer pprof.StopCPUProfile()
		s.run(func() bool { return lmcas.ReadStats().Restarts >= 5 })
	}
}

// comeAndGo has so many threads visit the stress, a few at a time.
func (s *stress) comeAndGo(visitors int, onNewThread func(func())) {
	testutil.Parallel(4, func(int, *rand.Rand) {
		for range visitors / 4 {
			onNewThread(s.visit)
		}
	})
}

func onLockedThread(f func()) {
	testutil.Parallel(1, func(int, *rand.Rand) { runtime.LockOSThread(); f() })
}

func TestThousandsOfThreadsThatEnd(t *testing.T) {
	if inChild(t) {
		s := onThePath(t)
		s.comeAndGo(1000, onLockedThread)
		before := testutil.LiveBytes()
		s.comeAndGo(2000, onLockedThread)
		s.check()
		// Each that was remembered would keep over 2 KB.
		if grown := testutil.LiveBytes() - before; grown > 1<<20 || !lmcas.ReadStats().Restartable {
			t.Errorf("the heap has grown by %d KiB; %+v", grown>>10, lmcas.ReadStats())
		}
	}
}

func TestGlibcWithoutItsRegistration(t *testing.T) {
	if inChild(t, withoutGlibcAreas) {
		if restartable() == proc.Cgo {
			t.Errorf("with cgo %v: %+v", proc.Cgo, lmcas.ReadStats())
		}
		newStress(t).run(helped(20))
	}
}

// eachRefusal runs a test in a child for each call that the path can do without, and each
// way in which a filter can withhold it.
func eachRefusal(t *testing.T, test func(t *testing.T, name string, verdict uint32)) {
	for _, name := range []string{"rseq", "membarrier", "arch_prctl", "tgkill"} {
		for way, verdict := range map[string]uint32{"refused": testutil.Refuse, "pretended": testutil.Pretend} {
			t.Run(name+"/"+way, func(t *testing.T) {
				if inChild(t) {
					test(t, name, verdict)
				}
			})
		}
	}
}

func TestRefusedAtTheStart(t *testing.T) {
	eachRefusal(t, func(t *testing.T, name string, verdict uint32) {
		if name == "arch_prctl" { // which any program needs in order to start
			filter(t, numbers[name], verdict)
		} else {
			filterFromTheStart(t, verdict, numbers[name])
		}
		if restartable() && name != "tgkill" { // without which ended threads are only remembered
			t.Error("it claims to be restartable")
		}
		s := newStress(t)
		s.comeAndGo(40, onLockedThread)
		s.run(helped(20))
	})
}

func TestRefusedInMidRun(t *testing.T) {
	eachRefusal(t, func(t *testing.T, name string, verdict uint32) {
		if name == "rseq" && verdict == testutil.Refuse && proc.Cgo {
			t.Skip("glibc itself ends the program at its next thread")
		}
		s, refusing := onThePath(t), make(chan struct{})
		time.AfterFunc(*length/2, func() {
			filter(t, numbers[name], verdict)
			s.comeAndGo(40, onLockedThread)
			close(refusing)
		})
		s.run(func() bool {
			select {
			case <-refusing:
				return name == "tgkill" || !lmcas.ReadStats().Restartable
			default:
				return false
			}
		})
		s.run(helped(20))
	})
}

func TestWRRMOutlivesTheBarrier(t *testing.T) {
	if !inChild(t) {
		return
	}
	m := wrrm.New[int, *testutil.Blob]()
	m.Store(0, nil)
	filter(t, unix.SYS_MEMBARRIER, testutil.Refuse)
	var logged strings.Builder
	log.SetOutput(&logged)
	testutil.Freed(t, "the map", func(blob *testutil.Blob) {
		for range 1000 {
			m.Store(1, blob)
			m.Delete(1)
		}
	})
	if m.Len() != 1 || strings.Count(logged.String(), "wrrm:") != 1 {
		t.Errorf("it has %d keys, and the log has %q", m.Len(), &logged)
	}
}
