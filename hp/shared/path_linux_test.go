package shared

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas/internal/testutil"
)

// memoryPath is newPath for a test that creates thousands of files, each of which is synced.
func memoryPath(t testing.TB) string {
	dir, err := os.MkdirTemp("/dev/shm", "lmcas")
	if err != nil {
		return newPath(t)
	}
	t.Cleanup(func() { check(t, os.RemoveAll(dir)) })
	return filepath.Join(dir, "domain")
}

func requireEveryCallFails(t *testing.T, d *Domain, cause string) {
	t.Helper()
	requireError(t, errorOf(d.Acquire()), cause)
	requireError(t, d.Retire(9), cause)
	requireError(t, errorOf(d.Reclaim(func(id uint64) { t.Errorf("freed %d", id) })), cause)
}

func TestCallsSayThatTheFileIsGoneOnceAnotherHasItsPath(t *testing.T) {
	for name, lose := range map[string]func(path string) error{
		"removed":             os.Remove,
		"renamed":             func(path string) error { return os.Rename(path, path+".old") },
		"linked elsewhere":    func(path string) error { return errors.Join(os.Link(path, path+".old"), os.Remove(path)) },
		"its directory moved": func(path string) error { return os.Rename(filepath.Dir(path), filepath.Dir(path)+".old") },
		"replaced": func(path string) error {
			return errors.Join(must(Open(path+".next", Config{})).Close(), os.Rename(path+".next", path))
		},
	} {
		for _, reopen := range []bool{false, true} {
			t.Run(name, func(t *testing.T) {
				path := newPath(t)
				d := join(t, path, Config{})
				h := must(d.Acquire())
				check(t, errors.Join(d.Retire(7), lose(path), os.MkdirAll(filepath.Dir(path), 0o700)))
				if !reopen && name != "replaced" {
					requireReclaims(t, d, 0, 7)
					h.Release()
					return
				}
				if reopen {
					must(join(t, path, Config{}).Acquire()).Protect(holding(7))
				}
				requireEveryCallFails(t, d, "^shared: the file is gone")
				if err := d.Retire(9); !errors.Is(err, fs.ErrNotExist) {
					t.Errorf("%v is not fs.ErrNotExist", err)
				}
				h.Release()
				check(t, d.Close())
				if d.users.Load() != 0 {
					t.Error("a refused call keeps the file mapped")
				}
			})
		}
	}
}

// Meanwhile the path may have had another domain, whose readers still use the ids.
func TestFileThatComesBackStaysGone(t *testing.T) {
	path := newPath(t)
	d := join(t, path, Config{})
	check(t, os.Rename(path, path+".old"))
	join(t, path, Config{})
	requireEveryCallFails(t, d, "gone")
	check(t, os.Rename(path+".old", path))
	requireEveryCallFails(t, d, "gone")
}

func TestFileThatIsCutShortWhileOpenIsNamed(t *testing.T) {
	path := newPath(t)
	d := join(t, path, Config{})
	check(t, os.Truncate(path, 0))
	requireEveryCallFails(t, d, "damaged: it has 0 bytes")
}

func TestFileIsNotGoneByMistake(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	check(t, errors.Join(os.MkdirAll("a/b", 0o700), os.Symlink("a/b", "link"), os.Symlink("a/domain", "alias")))
	domains := []*Domain{join(t, "link/../domain", Config{}), join(t, "alias", Config{}), join(t, dir+"/a/domain", Config{})}
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("alias", nil, 0o600)) // which is not the one that was opened
	for _, d := range domains {
		check(t, d.Retire(7))
		requireReclaims(t, domains[0], 0, 7)
	}
}

// A process that has dropped its rights may be unable to look. A loop of links refuses root too.
func TestPathThatCannotBeFollowedIsNoError(t *testing.T) {
	path, link := newPath(t), newPath(t)
	check(t, os.Symlink(filepath.Dir(path), link))
	d := join(t, link+"/domain", Config{})
	check(t, errors.Join(os.Remove(link), os.Symlink(link, link)))
	check(t, d.Retire(7))
}

// A child may be handed the file as a descriptor, and close that once it has joined.
func TestFileIsNotGoneWithTheDescriptorThatLedToIt(t *testing.T) {
	for _, descriptors := range []string{"/dev/fd", "/proc/self/fd", fmt.Sprintf("/proc/%d/fd", os.Getpid())} {
		path := newPath(t)
		first, handed := join(t, path, Config{}), must(os.Open(path))
		d := join(t, fmt.Sprintf("%s/%d", descriptors, handed.Fd()), Config{})
		number := int(handed.Fd())
		other := must(os.Open(os.DevNull))
		check(t, errors.Join(unix.Dup3(int(other.Fd()), number, unix.O_CLOEXEC), other.Close())) // its number is used again
		check(t, d.Retire(6))
		requireReclaims(t, first, 0, 6)
		check(t, handed.Close())
		check(t, d.Retire(7))
		requireReclaims(t, first, 0, 7)
	}
}

// A server may open what it needs, and then shut itself into an empty directory.
func TestFileIsNotGoneAfterAChroot(t *testing.T) {
	path, empty := newPath(t), t.TempDir()
	d := join(t, path, Config{})
	var refusal error
	retired := make(chan error)
	go func() {
		runtime.LockOSThread() // for good, since only this thread's root changes
		refusal = unix.Unshare(unix.CLONE_FS)
		if refusal == nil {
			refusal = unix.Chroot(empty)
		}
		retired <- d.Retire(7)
	}()
	check(t, <-retired)
	if refusal != nil {
		t.Skip("chroot needs privileges:", refusal)
	}
	requireReclaims(t, d, 0, 7)
}

func BenchmarkAcquire(b *testing.B) {
	d := must(Open(memoryPath(b), Config{}))
	defer d.Close()
	for b.Loop() {
		must(d.Acquire()).Release()
	}
}

func TestOnlyWritersCanReadANewFile(t *testing.T) {
	defer unix.Umask(unix.Umask(0))
	for umask, want := range map[int]fs.FileMode{0: 0o660, 0o002: 0o660, 0o022: 0o600, 0o027: 0o600, 0o077: 0o600} {
		path := newPath(t)
		unix.Umask(umask)
		join(t, path, Config{})
		if got := must(os.Stat(path)).Mode(); got != want {
			t.Errorf("umask %03o: the mode is %v, want %v", umask, got, want)
		}
	}
}

func TestReadLockIsNoMember(t *testing.T) {
	for _, command := range []int{unix.F_SETLK, unix.F_OFD_SETLK} {
		path := newPath(t)
		dying, d := must(Open(path, Config{Holders: 1})), join(t, path, Config{})
		must(dying.Acquire()).Protect(holding(7))
		dying.die(t)
		reader := must(os.Open(path))
		check(t, unix.FcntlFlock(reader.Fd(), command, &unix.Flock_t{Type: unix.F_RDLCK, Start: int64(dying.self), Len: 1}))
		check(t, d.Retire(7))
		requireReclaims(t, d, 0, 7)

		check(t, unix.FcntlFlock(reader.Fd(), command, &unix.Flock_t{Type: unix.F_RDLCK, Start: int64(d.self + 1)}))
		requireError(t, errorOf(Open(path, Config{})), "another program has locked")
		check(t, reader.Close())
	}
}

func beside(path string) (names []string) {
	for _, entry := range must(os.ReadDir(filepath.Dir(path))) {
		names = append(names, entry.Name())
	}
	return names
}

func TestKilledCreatorLeavesNothingAfterTheNextOpen(t *testing.T) {
	path := newPath(t)
	c := spawn(t, "create a large one", path)
	testutil.Eventually(t, "the child is creating", func() bool { return len(beside(path)) > 0 })
	c.kill()
	t.Log("the child left", beside(path))
	join(t, path, Config{})
	if names := beside(path); len(names) != 1 {
		t.Errorf("the directory has %v", names)
	}
}

func TestOpenRemovesItsOwnAbandonedDraftsAndNothingElse(t *testing.T) {
	path := newPath(t)
	join(t, path, Config{})
	for _, name := range []string{".new", ".backup.new", ".abcdefghijkl.new", ".ABCDEFGHIJKL.new.txt", "2.ABCDEFGHIJKL.new", ".x.ABCDEFGHIJKL.new"} {
		check(t, os.WriteFile(path+name, nil, 0o600))
	}
	check(t, os.Mkdir(path+".DIRECTORY234.new", 0o700))
	want := beside(path)
	check(t, os.WriteFile(path+".EMPTY2345672.new", nil, 0o600))
	check(t, os.WriteFile(path+".WHOLE2345672.new", must(os.ReadFile(path)), 0o600))
	check(t, os.Link(path, path+".LINKED234567.new"))
	join(t, path, Config{})
	if got := beside(path); !slices.Equal(got, want) {
		t.Errorf("the directory has %v, want %v", got, want)
	}
}

// A creator of commit 3c1ecfe fails if its draft is taken from it.
func TestOpenLeavesALivingCreatorsDraft(t *testing.T) {
	path := newPath(t)
	draft := must(os.Create(path + ".ABCDEFGHIJKL.new"))
	defer draft.Close()
	check(t, os.Chtimes(draft.Name(), time.Time{}, time.Unix(1, 0))) // however long it has been stopped
	join(t, path, Config{})
	if err := os.Link(draft.Name(), path); !errors.Is(err, fs.ErrExist) {
		t.Errorf("the creator is told: %v", err)
	}
}

func TestCreatorThatLosesItsDraftJoinsTheWinner(t *testing.T) {
	path := memoryPath(t)
	check(t, must(Open(path+".winner", Config{})).Close())
	stop := testutil.Meanwhile(t, func() {
		for _, draft := range must(filepath.Glob(path + ".*.new")) {
			_ = os.Link(path+".winner", path) // the creator may have been first
			_ = os.Remove(draft)
		}
	})
	defer stop()
	join(t, path, Config{Retired: 1 << 21})
}
