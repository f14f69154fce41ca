//go:build !purego

package keys

import "hash/maphash"

// HashAny is Hash, unless IsWord.
func HashAny[K comparable](h *Hasher, key K) uint64 { return maphash.Comparable(h.seed(), key) }
