package shared

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"sync/atomic"
	"unsafe" // lays structs over the mapping

	"github.com/lmcas/lmcas/internal/atom"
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
// write lock on the byte at that offset for as long as it lives. 0 is nobody.
type member = uint64

// mostMembers is more than can ever join, and well within the offsets that can be locked.
const mostMembers = 1 << 62

type counters struct {
	members atomic.Uint64 // the last number given out
	freed   atomic.Uint64 // entries that have been emptied
}

// A slot is one hazard pointer.
//
// The witness and the echo repeat the owner and the hazard, so that damage to one word
// ends no protection. They are optional: a member of commit 3c1ecfe neither sets nor clears
// them, so they count only while the witness lives.
type slot struct {
	owner    atomic.Uint64 // a member; only it writes the rest
	hazard   atomic.Uint64
	releases atomic.Uint64
	witness  atom.Uint64
	echo     atom.Uint64
	_        [3]uint64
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

// readHeader returns an error unless the file is a whole domain. It writes nothing.
func readHeader(file *os.File, info os.FileInfo) (h header, err error) {
	if !info.Mode().IsRegular() {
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
