//go:build !purego && !race && !lmcas_sched

package atom

import "unsafe"

// CheapRelease reports whether StoreRelease costs less than Store.
const CheapRelease = true

// StoreRelease stores v after all of the caller's earlier loads and stores.
// Unlike Store, it does not keep a later load from passing it.
//
// On amd64 that is a plain MOV, where Store is a locked XCHG. Go has no name
// for it, and a call to assembly would cost a reader of package hp more than
// all its other work, hence unsafe. The compiler threads every store and every
// atomic through one memory state, so it moves none past another or past an
// earlier load; tests/codegen checks the instructions that it emits.
func StoreRelease(x *Uint64, v uint64) { *(*uint64)(unsafe.Pointer(x)) = v }
