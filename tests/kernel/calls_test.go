//go:build linux && amd64 && !race && !lmcas_sched && !purego

package kernel

import (
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

var numbers = map[string]uint32{
	"rseq": unix.SYS_RSEQ, "membarrier": unix.SYS_MEMBARRIER, "arch_prctl": unix.SYS_ARCH_PRCTL,
	"tgkill": unix.SYS_TGKILL, "getpid": unix.SYS_GETPID, "gettid": unix.SYS_GETTID,
}

// documentedCalls reads the table in the docs.
func documentedCalls(t *testing.T) (calls []uint32) {
	page, err := os.ReadFile("../../docs/algorithm.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "\n### System calls\n")
	section, _, _ = strings.Cut(section, "\n#")
	var names []string
	for _, cell := range regexp.MustCompile(`(?m)^\|[^|]*`).FindAllString(section, -1) {
		for _, name := range regexp.MustCompile("`(\\w+)`").FindAllStringSubmatch(cell, -1) {
			names = append(names, name[1])
			calls = append(calls, numbers[name[1]])
		}
	}
	slices.Sort(names)
	if !slices.Equal(names, slices.Sorted(maps.Keys(numbers))) {
		t.Fatalf("the docs list %v", names)
	}
	return calls
}

// allowOnly kills the child at any call but these, and those that any Go program makes.
func allowOnly(t *testing.T, calls []uint32) {
	calls = append(calls, testutil.RuntimeCalls()...)
	if proc.Cgo { // for glibc's threads and their heaps
		calls = append(calls, unix.SYS_CLONE3, unix.SYS_MPROTECT, unix.SYS_SET_ROBUST_LIST, unix.SYS_BRK, unix.SYS_OPENAT, unix.SYS_CLOSE)
	}
	if err := testutil.AllowOnly(calls...); err != nil {
		testutil.Unavailable(t, "seccomp", err)
	}
}

// useThePackages uses those that come to the kernel in ways of their own.
func useThePackages(t *testing.T) {
	w, h, v, reclaimed := wrrm.New[int, int](), new(hashmap.Map[int, int]), mcas.NewVar(0), 0
	for i := range 1000 {
		w.Store(0, i)
		h.Store(i, i)
		h.Delete(i)
		if err := mcas.Atomically(func(tx *mcas.Tx) error { v.Set(tx, v.Get(tx)+1); return nil }); err != nil {
			t.Fatal(err)
		}
	}
	hp.Retire(hp.Default(), new(int), func(*int) { reclaimed++ })
	if err := hp.Default().Close(t.Context()); err != nil || reclaimed != 1 {
		t.Errorf("error %v, and %d reclaimed", err, reclaimed)
	}
}

func TestDocumentedCallsAreEnough(t *testing.T) {
	if !inChild(t) {
		return
	}
	allowOnly(t, documentedCalls(t))
	s := onThePath(t)
	s.comeAndGo(40, onLockedThread)
	s.run(func() bool { stats := lmcas.ReadStats(); return stats.Helps >= 20 && stats.Restarts > 0 })
	useThePackages(t)
	if !lmcas.ReadStats().Restartable {
		t.Error("the path has been turned off")
	}
}

func TestSwitchAvoidsEveryCall(t *testing.T) {
	if !inChild(t, "LMCAS_SYSCALLS=0", withoutGlibcAreas) {
		return
	}
	filterFromTheStart(t, testutil.Kill, unix.SYS_RSEQ, unix.SYS_MEMBARRIER)
	allowOnly(t, nil)
	if restartable() {
		t.Error("it claims to be restartable")
	}
	newStress(t).run(anyTime)
	useThePackages(t)
}
