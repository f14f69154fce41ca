//go:build !amd64 || purego

package machine

import "github.com/lmcas/lmcas/internal/atom"

// HasPairLoad is false: before ARMv8.4, no 16-byte load is atomic without a store.
const HasPairLoad = false

func LoadPair(*atom.Uint64) (v1, v2 uint64) { panic("lmcas: internal error: no double-word load") }
