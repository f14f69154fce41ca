//go:build !amd64 || purego || race || lmcas_sched

package atom

// CheapRelease reports whether StoreRelease costs less than Store.
const CheapRelease = false

// StoreRelease stores v after all of the caller's earlier loads and stores.
// On arm64, Store is already the release store, STLR.
func StoreRelease(x *Uint64, v uint64) { x.Store(v) }
