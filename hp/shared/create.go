package shared

import (
	"cmp"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// A new file is written as a draft beside its path, and gets its name only when it is whole,
// so nobody sees or waits for a half-made one. Of several creators, one link succeeds.
// A draft's name is the path, a dot, random letters and a suffix.
const (
	draftLetters  = 12
	draftAlphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567" // of rand.Text
	draftSuffix   = ".new"
)

// openOrCreate opens the file, which it first creates with h if there is none.
func openOrCreate(path string, h header) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if !errors.Is(err, fs.ErrNotExist) {
		return file, err
	}
	// If another creator has won, ours fails: the path is taken, or the draft has been removed.
	creating := create(path, h)
	file, err = os.OpenFile(path, os.O_RDWR, 0)
	if errors.Is(err, fs.ErrNotExist) && !errors.Is(creating, fs.ErrExist) {
		return nil, cmp.Or(creating, err)
	}
	return file, err
}

func create(path string, h header) error {
	draft, err := os.OpenFile(path+"."+rand.Text()[:draftLetters]+draftSuffix, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o660)
	if err != nil {
		return err
	}
	defer draft.Close() // last, so that others see that it is in use; Sync reports what Close would
	defer os.Remove(draft.Name())
	if err := shutOutReaders(draft); err != nil {
		return err
	}
	if err := fill(draft, h); err != nil {
		return err
	}
	return os.Link(draft.Name(), path)
}

// shutOutReaders lets the group read only if the umask lets it write. A reader is not trusted,
// and could lock the bytes that new members need.
func shutOutReaders(draft *os.File) error {
	info, err := draft.Stat()
	if err != nil {
		return err
	}
	const groupReads, groupWrites = 0o040, 0o020
	if info.Mode()&(groupReads|groupWrites) != groupReads {
		return nil
	}
	return draft.Chmod(info.Mode() &^ groupReads)
}

// fill writes the zeros out: a hole could fault later, when the disk is full.
func fill(draft *os.File, h header) error {
	if _, err := draft.Write(h.bytes()); err != nil {
		return err
	}
	zeros := make([]byte, 1<<16)
	for left := h.size() - int64(binary.Size(h)); left > 0; left -= int64(len(zeros)) {
		if _, err := draft.Write(zeros[:min(left, int64(len(zeros)))]); err != nil {
			return err
		}
	}
	return draft.Sync()
}

// linkTime is how long a draft that nobody is writing is left to its creator. One of commit
// 3c1ecfe closes its draft just before it links it, and fails if it has been removed.
const linkTime = 100 * time.Millisecond

// removeDrafts removes what killed creators have left beside the domain at path. Since that
// exists, no draft can become it. Nothing depends on this, so it reports no error.
func removeDrafts(path string, domain fs.FileInfo) {
	dir, base := filepath.Split(path)
	entries, _ := os.ReadDir(cmp.Or(dir, "."))
	var abandoned []string
	for _, entry := range entries {
		if !entry.Type().IsRegular() || !isDraft(entry.Name(), base) {
			continue
		}
		draft := dir + entry.Name()
		info, err := os.Lstat(draft)
		switch {
		case err != nil: // its creator has finished
		case os.SameFile(info, domain): // it was linked, and every member has it open
			_ = os.Remove(draft)
		case !beingWritten(draft):
			abandoned = append(abandoned, draft)
		}
	}
	if len(abandoned) > 0 {
		time.Sleep(linkTime)
	}
	for _, draft := range abandoned {
		_ = os.Remove(draft)
	}
}

func isDraft(name, base string) bool {
	rest, hasPrefix := strings.CutPrefix(name, base+".")
	letters, hasSuffix := strings.CutSuffix(rest, draftSuffix)
	return hasPrefix && hasSuffix && len(letters) == draftLetters && strings.Trim(letters, draftAlphabet) == ""
}
