//go:build !purego

package keys

import "hash/maphash"

// Hash panics, as a Go map does, on an interface key that cannot be hashed.
func Hash[K comparable](key K) uint64 { return maphash.Comparable(seed, key) }
