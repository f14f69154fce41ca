package shared

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"
	"syscall"
)

// A Config is the capacity of a new domain, for all processes together. A file that
// exists keeps its own.
type Config struct {
	Holders int // that may be out at once; 0 for 256
	Retired int // ids that may wait for Reclaim; 0 for 4,096
}

// A Domain is one process's way into the file. It comes from [Open], and any number of
// goroutines may use it.
type Domain struct {
	file    *os.File
	mapping []byte
	self    member

	path     string      // absolute
	identity fs.FileInfo // of file, when it was opened
	root     fs.FileInfo // of the process then, or nil if it could not look
	gone     atomic.Bool // the path has been seen to lead to another file

	counters *counters
	slots    []slot
	entries  []entry

	// users is the calls in progress and the holders that are out, and one until Close.
	// Whoever takes it to 0 unmaps the file.
	users  atomic.Int64
	closed atomic.Bool

	nextSlot, nextEntry atomic.Int64 // where to start looking; only hints
}

// Open joins the domain at path, and creates it if need be; several processes may do
// that at once. A file that is not a domain, is cut short, is damaged or has a newer version
// gets an error, and is left as it is.
//
// The error is [errors.ErrUnsupported] off Linux, and where Go's 64-bit atomics do not work
// among processes: on mips and mipsle, and for GOARM 5 or 6 unless the processor is an
// ARMv7 with LPAE or later.
func Open(path string, c Config) (*Domain, error) {
	d, err := open(path, c)
	if err != nil {
		return nil, fmt.Errorf("shared: opening %s: %w", path, err)
	}
	return d, nil
}

func open(path string, c Config) (d *Domain, err error) {
	if !supported {
		return nil, errors.ErrUnsupported
	}
	if atomicsTakeALock {
		return nil, fmt.Errorf("64-bit atomics here take a lock that other processes do not see: %w", errors.ErrUnsupported)
	}
	h, err := c.header()
	if err != nil {
		return nil, err
	}
	d = new(Domain)
	if d.path, err = absolute(path); err != nil {
		return nil, err
	}
	d.root, _ = os.Stat("/") // without it, a file in a chroot can be taken for a replacement
	if d.file, err = openOrCreate(path, h); err != nil {
		return nil, err
	}
	if err := d.attach(); err != nil {
		return nil, errors.Join(err, d.file.Close())
	}
	d.users.Store(1)
	if err := d.join(); err != nil {
		return nil, errors.Join(err, d.leave())
	}
	removeDrafts(path, d.identity)
	return d, nil
}

// absolute is filepath.Abs without the cleaning, which changes what "link/.." means.
func absolute(path string) (string, error) {
	if filepath.IsAbs(path) {
		return path, nil
	}
	dir, err := syscall.Getwd() // os.Getwd may go through links, which can change
	return dir + "/" + path, os.NewSyscallError("getcwd", err)
}

// attach maps the file, if it has the header and the size of a domain.
func (d *Domain) attach() (err error) {
	if d.identity, err = d.file.Stat(); err != nil {
		return err
	}
	h, err := readHeader(d.file, d.identity)
	if err != nil {
		return err
	}
	if d.mapping, err = mapFile(d.file, h.size()); err != nil {
		return err
	}
	d.lay(h)
	return nil
}

// join makes d a member.
func (d *Domain) join() error {
	if err := d.audit(); err != nil {
		return err
	}
	// Nothing bears this number until it is locked, so nobody takes us for dead.
	d.self = d.counters.members.Add(1)
	return lock(d.file, d.self)
}

var errClosed = fmt.Errorf("shared: %w", fs.ErrClosed)

func (d *Domain) check() {
	if d == nil || d.file == nil {
		panic("shared: a Domain must come from Open")
	}
}

// enter begins a call, which must end with leave unless there is an error.
func (d *Domain) enter() error {
	if err := d.keepMapped(); err != nil {
		return err
	}
	if err := d.verify(); err != nil {
		return errors.Join(fmt.Errorf("shared: %w", err), d.leave())
	}
	return nil
}

func (d *Domain) keepMapped() error {
	for d.check(); ; {
		if users := d.users.Load(); users == 0 || d.closed.Load() {
			return errClosed
		} else if d.users.CompareAndSwap(users, users+1) {
			return nil
		}
	}
}

func (d *Domain) leave() error {
	if d.users.Add(-1) > 0 {
		return nil
	}
	return errors.Join(unmap(d.mapping), d.file.Close())
}

// Close leaves the domain; later calls return [fs.ErrClosed]. What this process has
// retired stays in the file. A holder that is still out goes on working, and keeps the
// file open, until it is released.
func (d *Domain) Close() error {
	d.check()
	if d.closed.Swap(true) {
		return errClosed
	}
	if err := d.leave(); err != nil {
		return fmt.Errorf("shared: %w", err)
	}
	return nil
}

// round calls try on each index below n, from the hint on, until that returns true.
func round(hint *atomic.Int64, n int, try func(i int) bool) bool {
	for i, first := 0, int(hint.Load()); i < n; i++ {
		if at := (first + i) % n; try(at) {
			hint.Store(int64(at))
			return true
		}
	}
	return false
}
