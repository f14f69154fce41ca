package shared

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"sync/atomic"
	"unsafe" // lays structs over the mapping
)

// Version 1 of the file. Every later release must open it.
//
//	offset       size         what
//	0            64           a header, in little-endian order, and zeros; constant
//	64           64           the counters
//	128          64 × Holders the slots
//	then         16 × Retired the entries
//
// All but the header is 64-bit words in the machine's order, which start as zero.
const (
	version = 1
	magic   = "lmcashp\n"

	countersAt, slotsAt = 64, 128
)

type header struct {
	Magic                     [len(magic)]byte
	Version, Holders, Retired uint32
	Checksum                  uint32 // CRC-32 (IEEE) of what comes before
}

// A member is one Open of the file. Its number is never used again, and it holds a
// lock on the byte at that offset for as long as it lives. 0 is nobody.
type member = uint64

type counters struct {
	members atomic.Uint64 // the last number given out
	freed   atomic.Uint64 // entries that have been emptied
}

// A slot is one hazard pointer.
type slot struct {
	owner    atomic.Uint64 // a member; only it writes the rest
	hazard   atomic.Uint64
	releases atomic.Uint64
	_        [5]uint64
}

// An entry is a place for one retired id.
type entry struct {
	id      atomic.Uint64 // anyone may fill it, if it is 0; only the handler empties it
	handler atomic.Uint64 // the member whose Reclaim has chosen it
}

const (
	defaultHolders, mostHolders = 256, 1 << 20
	defaultRetired, mostRetired = 4096, 1 << 24
)

func (h header) size() int64 {
	return slotsAt + int64(h.Holders)*int64(unsafe.Sizeof(slot{})) + int64(h.Retired)*int64(unsafe.Sizeof(entry{}))
}

func (h header) bytes() []byte {
	encoded, _ := binary.Append(nil, binary.LittleEndian, h) // which fails only for a type of no fixed size
	return encoded
}

func (h header) checksum() uint32 {
	encoded := h.bytes()
	return crc32.ChecksumIEEE(encoded[:len(encoded)-4])
}

func (c Config) header() (header, error) {
	if c.Holders < 0 || c.Holders > mostHolders || c.Retired < 0 || c.Retired > mostRetired {
		return header{}, fmt.Errorf("a Config needs 0 to %d Holders and 0 to %d Retired, not %d and %d", mostHolders, mostRetired, c.Holders, c.Retired)
	}
	h := header{[len(magic)]byte([]byte(magic)), version, uint32(cmp.Or(c.Holders, defaultHolders)), uint32(cmp.Or(c.Retired, defaultRetired)), 0}
	h.Checksum = h.checksum()
	return h, nil
}

// openOrCreate opens the file, which it first creates with h if there is none.
func openOrCreate(path string, h header) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if !errors.Is(err, fs.ErrNotExist) {
		return file, err
	}
	if err := create(path, h); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	return os.OpenFile(path, os.O_RDWR, 0)
}

// create gives the file its name only when it is whole, so nobody sees or waits for a
// half-made one. Of several creators, one link succeeds.
func create(path string, h header) error {
	file, err := os.OpenFile(path+"."+rand.Text()[:12]+".new", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	// The zeros are written out: a hole could fault later, when the disk is full.
	_, err = file.Write(h.bytes())
	zeros := make([]byte, 1<<16)
	for left := h.size() - int64(binary.Size(h)); left > 0 && err == nil; left -= int64(len(zeros)) {
		_, err = file.Write(zeros[:min(left, int64(len(zeros)))])
	}
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Link(file.Name(), path)
}

// readHeader returns an error unless the file is a whole domain. It writes nothing.
func readHeader(file *os.File) (h header, err error) {
	info, err := file.Stat()
	if err != nil {
		return h, err
	} else if !info.Mode().IsRegular() {
		return h, errors.New("not a domain: not a regular file")
	}
	start := make([]byte, binary.Size(h))
	n, err := file.ReadAt(start, 0)
	if err != nil && err != io.EOF {
		return h, err
	}
	_, _ = binary.Decode(start, binary.LittleEndian, &h) // start is long enough
	switch {
	case n == 0:
		return h, errors.New("not a domain, or cut short: the file is empty")
	case !bytes.HasPrefix([]byte(magic), start[:min(n, len(magic))]):
		return h, errors.New("not a domain: the file begins with something else")
	case h.Version > version:
		return h, fmt.Errorf("the file has the newer version %d, and this program knows only %d", h.Version, version)
	case n < len(start):
		return h, fmt.Errorf("the file is cut short, at %d bytes", n)
	case h.Checksum != h.checksum() || h.Version == 0 || h.Holders-1 >= mostHolders || h.Retired-1 >= mostRetired:
		return h, errors.New("not a domain: the header is damaged")
	case info.Size() < h.size():
		return h, fmt.Errorf("the file is cut short, at %d bytes of %d", info.Size(), h.size())
	case info.Size() > h.size():
		return h, fmt.Errorf("not a domain: the file has %d bytes, and should have %d", info.Size(), h.size())
	}
	return h, nil
}

// lay points d's fields into the mapping.
func (d *Domain) lay(h header) {
	d.counters = (*counters)(unsafe.Pointer(&d.mapping[countersAt]))
	d.slots = unsafe.Slice((*slot)(unsafe.Pointer(&d.mapping[slotsAt])), h.Holders)
	d.entries = unsafe.Slice((*entry)(unsafe.Pointer(&d.mapping[slotsAt+uintptr(h.Holders)*unsafe.Sizeof(slot{})])), h.Retired)
}
