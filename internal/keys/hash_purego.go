//go:build purego

package keys

import "hash/maphash"

// HashAny is Hash, unless IsWord. In this build
// maphash also panics on a nil interface, so all keys that hold one share a hash.
func HashAny[K comparable](h *Hasher, key K) uint64 {
	defer func() {
		if recover() != nil {
			_ = map[K]bool{key: true} // which panics if it should
		}
	}()
	return maphash.Comparable(h.seed(), key)
}
