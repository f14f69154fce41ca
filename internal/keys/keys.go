// Package keys hashes the keys of the hash table.
package keys

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"sync/atomic"
	"unsafe" // reads an integer key of any type as a number, and a number as a seed

	"github.com/lmcas/lmcas/internal/sched"
)

// A Hasher is one table's hash function, for one type of key. It must be given a seed before it is used.
type Hasher struct {
	word atomic.Uint64 // the seed, which ends in these flags
}

const (
	seeded  = 1 << iota // always set, since maphash refuses a zero seed
	integer             // the keys are integers
	plain               // and the test scheduler is running
	floats              // a key may hold one
	flags   = 1<<iota - 1
)

func (h *Hasher) is(flag uint64) bool { return h.word.Load()&flag != 0 }

// Seed gives h a random seed for keys of type K, unless it has one.
func Seed[K comparable](h *Hasher) { h.seedFor((*K)(nil)) }

// If this inlined, each user's package would compile reflect's generic code.
//
//go:noinline
func (h *Hasher) seedFor(keyPointer any) {
	if h.is(seeded) {
		return
	}
	word := rand.Uint64()&^flags | seeded
	keyType := reflect.TypeOf(keyPointer).Elem()
	if mayHoldFloat(keyType) {
		word |= floats
	}
	if kind := keyType.Kind(); reflect.Int <= kind && kind <= reflect.Uintptr {
		word |= integer
		if sched.Active() {
			word |= plain
		}
	}
	h.word.CompareAndSwap(0, word) // of two first writers, both take the winner's
}

func (h *Hasher) seed() maphash.Seed {
	word := h.word.Load()
	return *(*maphash.Seed)(unsafe.Pointer(&word))
}

// That needs a seed to have eight bytes.
var _ [unsafe.Sizeof(maphash.Seed{}) - 8]struct{}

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
	return (size == 8 || size == 4) && h.is(integer)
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
	if sched.Enabled && h.is(plain) {
		return key % 8 // so that tests can choose buckets and collisions
	}
	high, low := bits.Mul64(key^h.word.Load(), 0x9E3779B97F4A7C15)
	high, low = bits.Mul64(high^low, 0xD6E8FEB86659FD93)
	return high ^ low
}

var anyHasher Hasher

func init() { Seed[any](&anyHasher) }

// Check panics if Hash would. It is for a table whose Hasher may have no seed yet.
func Check[K comparable](key K) { HashAny(&anyHasher, key) }
