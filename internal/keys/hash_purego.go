//go:build purego

package keys

import "hash/maphash"

// Hash panics, as a Go map does, on an interface key that cannot be hashed. In this
// build maphash also panics on a nil interface, so all keys that hold one share a hash.
func Hash[K comparable](key K) uint64 {
	defer func() {
		if recover() != nil {
			_ = map[K]bool{key: true} // which panics if it should
		}
	}()
	return maphash.Comparable(seed, key)
}
