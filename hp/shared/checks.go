package shared

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"strings"
)

// The file is input, and may change at any time. Open audits all of it, each call verifies
// that it is still there, and a census checks each member's number before it acts on it.

func damagef(format string, arguments ...any) error {
	return fmt.Errorf("the file is damaged: "+format, arguments...)
}

// A place is a slot or an entry, for messages.
type place struct {
	kind  string
	index int
}

// checkMember is given a number that was read at p. It reads the counter afterwards, by
// when that covers every true member.
func (d *Domain) checkMember(m member, p place) error {
	if m == 0 {
		return nil
	}
	if last := d.counters.members.Load(); m > min(last, mostMembers) {
		return damagef("%s %d names member %d, and the member counter is %d", p.kind, p.index, m, last)
	}
	return nil
}

// audit returns an error unless the next member's number is sure to be new. It writes nothing.
func (d *Domain) audit() error {
	last := d.counters.members.Load()
	if last >= mostMembers {
		return damagef("the member counter is %d", last)
	}
	// A member that has joined since then is counted before it locks.
	living, found, err := findLock(d.file, last+1, 0)
	if err != nil {
		return err
	}
	if found && living > d.counters.members.Load() {
		return damagef("the member counter is %d, and member %d is alive", last, living)
	}
	for i := range d.slots {
		s, p := &d.slots[i], place{"slot", i}
		if err := cmp.Or(d.checkMember(s.owner.Load(), p), d.checkMember(s.witness.Load(), p)); err != nil {
			return err
		}
	}
	for i := range d.entries {
		if err := d.checkMember(d.entries[i].handler.Load(), place{"entry", i}); err != nil {
			return err
		}
	}
	return nil
}

// verify returns an error unless the file is still the domain that d joined.
func (d *Domain) verify() error {
	info, err := d.find()
	if err != nil {
		return err
	}
	if size := int64(len(d.mapping)); info.Size() < size { // first: to touch what is missing is fatal
		return damagef("it has %d bytes, and should have %d", info.Size(), size)
	}
	if last := d.counters.members.Load(); last < d.self || last > mostMembers {
		return damagef("the member counter is %d, and this is member %d", last, d.self)
	}
	return nil
}

// find returns an error if the path leads to another file, whose members do not see ours. The
// error is for good, since that domain's readers may outlast the file's return.
//
// A path that leads nowhere is no error: members may remove the file once all have joined.
func (d *Domain) find() (fs.FileInfo, error) {
	info, err := os.Stat(d.path)
	if err != nil || !os.SameFile(info, d.identity) {
		if err == nil && d.pathKeepsItsMeaning() {
			d.gone.Store(true)
		}
		if info, err = d.file.Stat(); err != nil {
			return nil, err
		}
	}
	if d.gone.Load() {
		return nil, fmt.Errorf("the file is gone: %s was replaced: %w", d.path, fs.ErrNotExist)
	}
	return info, nil
}

// pathKeepsItsMeaning reports whether d.path still leads where it did at Open. It does not
// after a chroot, and need not if it goes through a descriptor, which its owner may close.
func (d *Domain) pathKeepsItsMeaning() bool {
	if throughDescriptor(d.path) {
		return false
	}
	root, err := os.Stat("/")
	return err != nil || d.root == nil || os.SameFile(root, d.root)
}

// throughDescriptor reports whether path is under /dev/fd, or some /proc/*/fd.
func throughDescriptor(path string) bool {
	rest, inProc := strings.CutPrefix(path, "/proc/")
	_, rest, _ = strings.Cut(rest, "/")
	return inProc && strings.HasPrefix(rest, "fd/") || strings.HasPrefix(path, "/dev/fd/")
}
