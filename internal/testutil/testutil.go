// Package testutil holds what the tests of several packages need.
package testutil

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"weak"

	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// Scale returns a loop count: n, or a twentieth of it where code runs slowly.
func Scale(n int) int {
	if testing.Short() || race.Enabled {
		return max(n/20, 1)
	}
	return n
}

// Unavailable skips a test that needs something of the machine. Under
// LMCAS_NO_SKIP, which CI sets, it fails instead.
func Unavailable(t testing.TB, what string, cause error) {
	t.Helper()
	if os.Getenv("LMCAS_NO_SKIP") != "" {
		t.Fatalf("no %s here: %v", what, cause)
	}
	t.Skipf("no %s here: %v", what, cause)
}

// AwaitSections repeats a multi-word operation until it is known whether the program
// has restartable sections, and reports whether it has.
func AwaitSections(operation func()) bool {
	for i := 0; i < 1000 || kernel.Sections() == kernel.Starting; i++ {
		operation()
		runtime.Gosched()
	}
	return kernel.Sections() == kernel.On
}

// Self returns a command that runs the test binary again, with more in its environment.
// Under an emulator, LMCAS_EXEC must be what go test's -exec is.
func Self(t testing.TB, environment ...string) *exec.Cmd {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	words := append(strings.Fields(os.Getenv("LMCAS_EXEC")), self)
	command := exec.Command(words[0], words[1:]...)
	command.Env = append(os.Environ(), environment...)
	return command
}

// Parallel runs f on n goroutines, each with its number and its own seeded
// generator, and waits for them.
func Parallel(n int, f func(id int, random *rand.Rand)) {
	var wg sync.WaitGroup
	var arrived atomic.Int64
	for id := range n {
		wg.Go(func() {
			random := rand.New(rand.NewPCG(uint64(id), uint64(n)))
			// Short work can be over before another thread has woken, so start together.
			for arrived.Add(1); arrived.Load() < int64(n); {
				runtime.Gosched()
			}
			f(id, random)
		})
	}
	wg.Wait()
}

// Meanwhile calls f over and over on another goroutine, until stop is called or
// the test ends.
func Meanwhile(t testing.TB, f func()) (stop func()) {
	var stopped atomic.Bool
	var wg sync.WaitGroup
	wg.Go(func() {
		for i := 0; !stopped.Load(); i++ {
			f()
			if runtime.GOARCH == "wasm" && i%16 == 0 {
				time.Sleep(time.Microsecond) // wasm has no preemption, and fires timers only when idle
			}
		}
	})
	stop = func() {
		stopped.Store(true)
		wg.Wait()
	}
	t.Cleanup(stop)
	return stop
}

// Panics checks that f panics with a message that starts with prefix and names cause.
func Panics(t testing.TB, prefix, cause string, f func()) {
	t.Helper()
	defer func() {
		t.Helper()
		if got := fmt.Sprint(recover()); !strings.HasPrefix(got, prefix+": ") || !strings.Contains(got, cause) {
			t.Errorf("panic %q, want one from %s about %q", got, prefix, cause)
		}
	}()
	f()
}

// Eventually waits for done to be true. Its limit is there to report a hang, not to time anything.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// NoAllocs checks that f, once warm, allocates nothing.
func NoAllocs(t testing.TB, name string, f func()) {
	t.Helper()
	MaxAllocs(t, name, 0, f)
}

// MaxAllocs checks that f, once warm, allocates at most so many times. The -race
// and scheduled builds pool less on purpose, so there it only runs f.
func MaxAllocs(t testing.TB, name string, most float64, f func()) {
	t.Helper()
	release := holdOtherIDs() // each id has buffers of its own to warm
	defer release()
	if got := testing.AllocsPerRun(100, f); got > most && !race.Enabled && !sched.Enabled {
		t.Errorf("%s allocates %v times, want at most %v", name, got, most)
	}
}

// A Blob is an object large enough to have memory of its own.
type Blob [1 << 10]uint64

// Freed checks that the blob that use is given can be collected once it has returned.
func Freed(t testing.TB, name string, use func(*Blob)) {
	t.Helper()
	watched := make(chan weak.Pointer[Blob])
	go func() { // on a stack of its own, so that no stale slot of ours keeps it
		blob := new(Blob)
		w := weak.Make(blob)
		use(blob)
		watched <- w
	}()
	w := <-watched
	runtime.GC()
	runtime.GC()
	if w.Value() != nil {
		t.Errorf("%s keeps the object alive", name)
	}
}

// ShedsDownTo checks that the heap falls to most bytes within a few collections,
// though small is called before each.
func ShedsDownTo(t testing.TB, most int64, small func()) {
	t.Helper()
	var stats runtime.MemStats
	for range 5 {
		small()
		runtime.GC()
	}
	runtime.ReadMemStats(&stats)
	if int64(stats.HeapAlloc) > most+1<<20 {
		t.Errorf("%d KiB too many survive", (int64(stats.HeapAlloc)-most)>>10)
	}
}

// LiveBytes returns the size of the heap after a collection.
func LiveBytes() int64 {
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// InProportion checks that ten times the items take about ten times the memory, from
// several starting sizes. build returns a container of any type with n items.
func InProportion(t testing.TB, name string, build func(n int) any) {
	t.Helper()
	size := func(n int) float64 {
		before := LiveBytes()
		container := build(n)
		defer runtime.KeepAlive(container)
		return float64(LiveBytes() - before)
	}
	size(1000) // for whatever all containers of the type share
	for _, n := range []int{3000, 4200, 6000, 8500}[:max(Scale(4), 1)] {
		if ratio := size(10*n) / size(n); ratio < 7.5 || ratio > 12.5 {
			t.Errorf("%s: %d items take %.1f times the memory of %d", name, 10*n, ratio, n)
		}
	}
}
