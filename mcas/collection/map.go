package collection

import (
	"iter"
	"unsafe" // a Tx starts with its handle

	"github.com/lmcas/lmcas/internal/table"
	"github.com/lmcas/lmcas/internal/txlog"
	"github.com/lmcas/lmcas/mcas"
)

// A Map is a hash table whose keys behave as in a Go map. Transactions on different
// keys seldom conflict, and reading that a key is absent counts as a read.
//
// It is the table of package hashmap, whose Collection method returns one. It grows and
// shrinks a few buckets at a time, ordinarily after the commit. So a call on one key names
// only a few variables, however large the map.
type Map[K comparable, V any] table.Table[K, V]

func (m *Map[K, V]) table() *table.Table[K, V] {
	check(m)
	return (*table.Table[K, V])(m)
}

func handle(tx *mcas.Tx) *txlog.Handle {
	if tx == nil { // which the table would take for a call outside any transaction
		panic("mcas: nil Tx")
	}
	return (*txlog.Handle)(unsafe.Pointer(tx))
}

// Get returns the value for key, and whether there is one.
func (m *Map[K, V]) Get(tx *mcas.Tx, key K) (value V, ok bool) {
	return m.table().Lookup(handle(tx), key)
}

// Set sets the value for key. A key that is there already stays: 0.0 does not become -0.0.
func (m *Map[K, V]) Set(tx *mcas.Tx, key K, value V) {
	if hook := m.table().Set(handle(tx), key, value); hook != nil {
		tx.OnCommit(hook)
	}
}

// Delete removes key, and reports whether it was there.
func (m *Map[K, V]) Delete(tx *mcas.Tx, key K) bool {
	deleted, hook := m.table().Delete(handle(tx), key)
	if hook != nil {
		tx.OnCommit(hook)
	}
	return deleted
}

// Len returns the number of keys. It conflicts with whatever adds or removes one.
func (m *Map[K, V]) Len(tx *mcas.Tx) int { return m.table().Len(handle(tx)) }

// Clear removes every key, in constant time.
func (m *Map[K, V]) Clear(tx *mcas.Tx) { m.table().ClearIn(handle(tx)) }

// All iterates in no particular order. As with a Go map, the loop may write: a key that
// it removes is not yielded afterwards, and one that it adds may or may not be.
func (m *Map[K, V]) All(tx *mcas.Tx) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { m.table().AllIn(handle(tx), yield) }
}
