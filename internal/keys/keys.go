// Package keys hashes the keys of the hash table.
package keys

import (
	"hash/maphash"
	"math/bits"
	"reflect"
	"unsafe" // reads an integer key of any type, and the seed, as a number

	"github.com/lmcas/lmcas/internal/sched"
)

// A Hasher is one table's hash function, for one type of key.
type Hasher struct {
	seed    maphash.Seed
	integer bool // the keys are integers
	plain   bool // and the test scheduler is running
}

// New returns a Hasher for keys of type K, with a random seed.
func New[K comparable]() Hasher { return newFor((*K)(nil)) }

// If this inlined, each user's package would compile reflect's generic code.
//
//go:noinline
func newFor(keyPointer any) Hasher {
	kind := reflect.TypeOf(keyPointer).Elem().Kind()
	integer := reflect.Int <= kind && kind <= reflect.Uintptr
	return Hasher{maphash.MakeSeed(), integer, integer && sched.Active()}
}

// Hash panics, as a Go map does, on an interface key that cannot be hashed. A key that
// differs from itself has a random hash.
func Hash[K comparable](h *Hasher, key K) uint64 {
	if IsWord[K](h) {
		return h.Word(AsWord(key))
	}
	return HashAny(h, key)
}

// IsWord reports whether Hash is Word of AsWord. Those three inline, and Hash does not.
func IsWord[K comparable](h *Hasher) bool {
	size := unsafe.Sizeof(*new(K))
	return (size == 8 || size == 4) && h.integer
}

// AsWord returns an integer of four or eight bytes.
func AsWord[K comparable](key K) uint64 {
	if unsafe.Sizeof(key) == 8 {
		return *(*uint64)(unsafe.Pointer(&key))
	}
	return uint64(*(*uint32)(unsafe.Pointer(&key)))
}

// Word hashes an integer by two wide multiplications, as wyhash does. After only one,
// keys that are evenly spaced would still fall in a pattern.
func (h *Hasher) Word(key uint64) uint64 {
	if sched.Enabled && h.plain {
		return key % 8 // so that tests can choose buckets and collisions
	}
	high, low := bits.Mul64(key^*(*uint64)(unsafe.Pointer(&h.seed)), 0x9E3779B97F4A7C15)
	high, low = bits.Mul64(high^low, 0xD6E8FEB86659FD93)
	return high ^ low
}

// Word needs a seed to have eight bytes.
var _ [unsafe.Sizeof(maphash.Seed{}) - 8]struct{}

var anyHasher = Hasher{seed: maphash.MakeSeed()}

// Check panics if Hash would. It is for a table that has no Hasher yet.
func Check[K comparable](key K) { HashAny(&anyHasher, key) }
