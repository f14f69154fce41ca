package shared

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync/atomic"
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
// that at once. A file that is not a domain, is cut short or has a newer version gets an
// error, and is left as it is. Off Linux, the error is [errors.ErrUnsupported].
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
	h, err := c.header()
	if err != nil {
		return nil, err
	}
	d = new(Domain)
	if d.file, err = openOrCreate(path, h); err != nil {
		return nil, err
	}
	if h, err = readHeader(d.file); err == nil {
		d.mapping, err = mapFile(d.file, h.size())
	}
	if err != nil {
		return nil, errors.Join(err, d.file.Close())
	}
	d.lay(h)
	d.users.Store(1)
	// Nothing bears this number until it is locked, so nobody takes us for dead.
	d.self = d.counters.members.Add(1)
	if err := lock(d.file, d.self); err != nil {
		return nil, errors.Join(err, d.leave())
	}
	return d, nil
}

var errClosed = fmt.Errorf("shared: %w", fs.ErrClosed)

func (d *Domain) check() {
	if d == nil || d.file == nil {
		panic("shared: a Domain must come from Open")
	}
}

// enter keeps the file mapped until leave.
func (d *Domain) enter() error {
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
	if d.check(); d.closed.Swap(true) {
		return errClosed
	}
	if err := d.leave(); err != nil {
		return fmt.Errorf("shared: %w", err)
	}
	return nil
}

// A census finds out, for one call, which members have died. It asks the kernel about
// their locks, since process ids are reused. Death is final, so the answers cannot go stale in a harmful way.
type census struct {
	*Domain
	known map[member]bool
	err   error // after which a member counts as alive
}

func (c *census) dead(m member) bool {
	if m == 0 || m == c.self {
		return false
	}
	dead, ok := c.known[m]
	if !ok {
		alive, err := locked(c.file, m)
		if dead = !alive && err == nil; err != nil {
			c.err = fmt.Errorf("shared: asking who is alive: %w", err)
		}
		if c.known == nil {
			c.known = map[member]bool{}
		}
		c.known[m] = dead
	}
	return dead
}

// takeOver makes this member the owner of what a dead one owns.
func (c *census) takeOver(owner *atomic.Uint64) bool {
	m := owner.Load()
	return c.dead(m) && owner.CompareAndSwap(m, c.self)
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
