package shared

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/testutil"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func join(t *testing.T, path string, c Config) *Domain {
	d := must(Open(path, c))
	t.Cleanup(func() { _ = d.Close() }) // the test may have closed it
	return d
}

func newPath(t testing.TB) string { return filepath.Join(t.TempDir(), "domain") }

func holding(id uint64) *atomic.Uint64 {
	src := new(atomic.Uint64)
	src.Store(id)
	return src
}

func requireReclaims(t *testing.T, d *Domain, pending int, want ...uint64) {
	t.Helper()
	var freed []uint64
	left := must(d.Reclaim(func(id uint64) { freed = append(freed, id) }))
	slices.Sort(freed)
	if left != pending || !slices.Equal(freed, want) {
		t.Errorf("freed %v and left %d; want %v and %d", freed, left, want, pending)
	}
}

func TestIDIsFreedOnceWhenNobodyProtectsIt(t *testing.T) {
	path := newPath(t)
	reader, writer := join(t, path, Config{}), join(t, path, Config{})
	h := must(reader.Acquire())
	if h.Protect(holding(1<<63)) != 1<<63 {
		t.Error("Protect returned another id")
	}
	check(t, errors.Join(writer.Retire(1<<63), writer.Retire(2), writer.Retire(0), writer.Retire(3)))
	h2 := must(writer.Acquire())
	h2.Protect(holding(3))
	requireReclaims(t, writer, 2, 2)
	h.Protect(holding(0))
	h2.Release()
	h2.Release()
	check(t, writer.Close())
	requireReclaims(t, reader, 0, 3, 1<<63)
	requireReclaims(t, reader, 0)
	if names := must(os.ReadDir(filepath.Dir(path))); len(names) != 1 {
		t.Errorf("the directory has %v", names)
	}
}

func TestCapacityIsExactAndBelongsToTheFile(t *testing.T) {
	path := newPath(t)
	a, b := join(t, path, Config{Holders: 3, Retired: 2}), join(t, path, Config{Holders: 100})
	h := must(a.Acquire())
	must(a.Acquire())
	must(b.Acquire())
	check(t, errors.Join(a.Retire(1), b.Retire(2)))
	_, noHolder := b.Acquire()
	for _, err := range []error{noHolder, b.Retire(3)} {
		if err == nil || !strings.Contains(err.Error(), "full") {
			t.Errorf("error %v", err)
		}
	}
	h.Release()
	must(b.Acquire())
	requireReclaims(t, b, 0, 1, 2)
	check(t, b.Retire(3))
}

// Each goroutine frees one of its slots and takes any, so the free ones keep moving.
func TestBusyDomainIsNeverFullByMistake(t *testing.T) {
	const goroutines, each = 4, 32
	testutil.Procs(t, goroutines)
	d := join(t, newPath(t), Config{Holders: goroutines * each})
	testutil.Parallel(goroutines, func(_ int, random *rand.Rand) {
		var mine [each]*slot
		for range testutil.Scale(200_000) {
			i := random.IntN(each)
			if mine[i] != nil {
				mine[i].release()
			}
			var err error
			if mine[i], err = d.takeSlot(); err != nil { // Acquire would spend its time in a system call
				t.Error(err)
				return
			}
		}
	})
}

func TestFreeMayPanicAndMayUseTheDomain(t *testing.T) {
	d := join(t, newPath(t), Config{})
	check(t, errors.Join(d.Retire(1), d.Retire(2), d.Retire(3)))
	testutil.Panics(t, "test", "free", func() {
		_, _ = d.Reclaim(func(id uint64) {
			check(t, d.Retire(10+id))
			requireReclaims(t, d, 2, 11) // the others are this call's
			panic("test: free")
		})
	})
	requireReclaims(t, d, 0, 2, 3)
}

func TestHolderOutlivesClose(t *testing.T) {
	path := newPath(t)
	d, other := join(t, path, Config{}), join(t, path, Config{})
	h := must(d.Acquire())
	check(t, d.Close())
	h.Protect(holding(7))
	check(t, other.Retire(7))
	requireReclaims(t, other, 1)
	h.Release()
	requireReclaims(t, other, 0, 7)
	_, noHolder := d.Acquire()
	_, noReclaim := d.Reclaim(func(uint64) {})
	for _, err := range []error{noHolder, noReclaim, d.Retire(1), d.Close()} {
		if !errors.Is(err, fs.ErrClosed) {
			t.Errorf("after Close: %v", err)
		}
	}
}

func TestMisusePanics(t *testing.T) {
	d := join(t, newPath(t), Config{})
	live, released := must(d.Acquire()), must(d.Acquire())
	released.Release()
	for cause, f := range map[string]func(){
		"released":     func() { released.Protect(holding(1)) },
		"nil source":   func() { live.Protect(nil) },
		"nil function": func() { _, _ = d.Reclaim(nil) },
		"from Open":    func() { _ = new(Domain).Retire(1) },
	} {
		testutil.Panics(t, "shared", cause, f)
	}
}

func TestBadFilesAreNamedAndLeftAlone(t *testing.T) {
	path := newPath(t)
	check(t, must(Open(path, Config{Holders: 2, Retired: 2})).Close())
	good := must(os.ReadFile(path))
	edited := func(at int, to uint32) []byte {
		content := slices.Clone(good)
		binary.LittleEndian.PutUint32(content[at:], to)
		return content
	}
	requireRefused := func(cause string, content []byte) {
		t.Helper()
		check(t, os.WriteFile(path, content, 0o644))
		if _, err := Open(path, Config{}); err == nil || !strings.Contains(err.Error(), cause) || !strings.HasPrefix(err.Error(), "shared: ") {
			t.Errorf("%d bytes: error %v, want one about %q", len(content), err, cause)
		}
		if !bytes.Equal(must(os.ReadFile(path)), content) {
			t.Errorf("%s: the file was changed", cause)
		}
	}
	for n := range good {
		requireRefused("cut short", good[:n])
	}
	requireRefused("not a domain", []byte("hello"))
	requireRefused("not a domain", make([]byte, len(good)))
	requireRefused("not a domain", append(slices.Clone(good), 0))
	requireRefused("newer version 2", edited(8, 2))
	requireRefused("newer version 2", edited(8, 2)[:12])
	requireRefused("damaged", edited(8, 0))
	requireRefused("damaged", edited(12, 1))

	for cause, err := range map[string]error{
		"is a directory": errorOf(Open(t.TempDir(), Config{})),
		"no such file":   errorOf(Open(filepath.Join(t.TempDir(), "missing", "domain"), Config{})),
		"Config":         errorOf(Open(newPath(t), Config{Holders: -1})),
		"Retired":        errorOf(Open(newPath(t), Config{Retired: mostRetired + 1})),
	} {
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("error %v, want one about %q", err, cause)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func joinFixture(t *testing.T, name string) *Domain {
	content, path := must(os.ReadFile("testdata/"+name)), newPath(t)
	for at := countersAt; cpu.IsBigEndian && at < len(content); at += 8 {
		slices.Reverse(content[at : at+8])
	}
	check(t, os.WriteFile(path, content, 0o644))
	return join(t, path, Config{})
}

// testdata/3c1ecfe is never to be rewritten. Two processes of that commit wrote it, as
// tests/install shows. Each protected an id, and one was killed while freeing 5.
func TestFileOf3c1ecfeOpens(t *testing.T) {
	d := joinFixture(t, "3c1ecfe")
	requireReclaims(t, d, 0, 6, 7, 8, 1<<63)
	for range 4 {
		must(d.Acquire())
	}
	if _, err := d.Acquire(); err == nil || len(d.entries) != 24 {
		t.Error("the capacity has changed")
	}
}

// testdata/version1 is never to be rewritten. It has 2 holders and 4 entries. Its process
// protected id 7, retired 5, 7 and 9, and was killed while freeing 5.
func TestVersion1Opens(t *testing.T) {
	d := joinFixture(t, "version1")
	requireReclaims(t, d, 0, 7, 9)
	must(d.Acquire())
	must(d.Acquire())
	if _, err := d.Acquire(); err == nil || len(d.entries) != 4 {
		t.Error("the capacity has changed")
	}
}

func TestStoppedReclaimLeavesRoomForOthers(t *testing.T) {
	path := newPath(t)
	slow, other := join(t, path, Config{Retired: 16}), join(t, path, Config{})
	for id := range uint64(16) {
		check(t, other.Retire(id+1))
	}
	first := true
	must(slow.Reclaim(func(uint64) {
		if pending := must(other.Reclaim(func(uint64) {})); first && pending != 1 {
			t.Errorf("%d ids are held back", pending)
		}
		first = false
	}))
}

func TestStoppedReclaimHoldsBackAnEighthOfTheCapacity(t *testing.T) {
	path := newPath(t)
	slow, other := join(t, path, Config{Retired: 4096}), join(t, path, Config{})
	for id := range uint64(600) {
		check(t, other.Retire(id+1))
	}
	must(slow.Reclaim(func(id uint64) {
		if id != 1 {
			return
		}
		if pending := must(other.Reclaim(func(uint64) {})); pending != 4096/8-1 {
			t.Errorf("%d ids are held back", pending)
		}
	}))
}

// With more threads than cores, a reader is sometimes stopped inside Protect.
func TestReadersNeverSeeAFreedID(t *testing.T) {
	const readers = 8
	testutil.Procs(t, readers+1)
	d, src := join(t, newPath(t), Config{Holders: readers, Retired: 2 * readers}), holding(1)
	live := [2 * readers]bool{1: true} // plain, so that the race detector checks the order too
	var free []uint64
	for id := 2; id < len(live); id++ {
		free = append(free, uint64(id))
	}
	for range readers {
		h := must(d.Acquire())
		testutil.Meanwhile(t, func() {
			for range 100 {
				if id := h.Protect(src); !live[id] {
					t.Errorf("id %d was freed under its reader", id)
				}
			}
		})
	}
	for i := 0; i < testutil.Scale(20_000) && !t.Failed(); i++ {
		live[free[0]] = true
		check(t, d.Retire(src.Swap(free[0])))
		free = free[1:]
		must(d.Reclaim(func(id uint64) { live[id], free = false, append(free, id) }))
	}
}
