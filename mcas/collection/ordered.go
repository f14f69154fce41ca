package collection

import (
	"cmp"
	"iter"

	btree "github.com/lmcas/lmcas/internal/tree"
	"github.com/lmcas/lmcas/mcas"
)

// An OrderedMap is a B+tree. Make one with [NewOrderedMap] or [NewOrderedMapFunc], or get
// one from the Collection method of package ordered.
//
// Reading a range, or that a key is absent, also reads the gaps: a key that is added there
// conflicts with the transaction, and wakes it if it sleeps. A leaf has up to 24 neighbouring
// keys, and transactions conflict when they meet in one. Those in different leaves seldom do.
//
// A loop may write. It goes on from the last key that it was given, in the map as it then is.
//
// A removed key, though not its value, may stay as the bound between two leaves. So a key,
// and whatever compare reads through it, must never change, even after its removal.
type OrderedMap[K, V any] btree.Tree[K, V]

// NewOrderedMap returns an empty map, ordered by [cmp.Compare]. So all NaNs are one key, and the least.
func NewOrderedMap[K cmp.Ordered, V any]() *OrderedMap[K, V] {
	return (*OrderedMap[K, V])(btree.New[K, V]("collection", btree.Natural[K]()))
}

// NewOrderedMapFunc returns an empty map, ordered by compare, which is like [cmp.Compare] and
// must be pure. If it panics, the call changes nothing. If it is inconsistent, answers may be
// wrong, or a call may panic and say so.
func NewOrderedMapFunc[K, V any](compare func(a, b K) int) *OrderedMap[K, V] {
	if compare == nil {
		panic("collection: nil function passed to NewOrderedMapFunc")
	}
	return (*OrderedMap[K, V])(btree.New[K, V]("collection", btree.By(compare)))
}

func (m *OrderedMap[K, V]) tree() *btree.Tree[K, V] {
	check(m)
	t := (*btree.Tree[K, V])(m)
	if !t.IsMade() {
		panic("collection: an OrderedMap must be made by NewOrderedMap or NewOrderedMapFunc")
	}
	return t
}

func (m *OrderedMap[K, V]) tidyOnCommit(tx *mcas.Tx, key K) {
	tx.OnCommit(func() { m.tree().Tidy(key) })
}

// Get returns the value for key, and whether there is one.
func (m *OrderedMap[K, V]) Get(tx *mcas.Tx, key K) (value V, ok bool) {
	return m.tree().Lookup(handle(tx), key)
}

// Set sets the value for key. Of two keys that compare equal, the one that is there already stays.
func (m *OrderedMap[K, V]) Set(tx *mcas.Tx, key K, value V) {
	if m.tree().Set(handle(tx), key, value) {
		m.tidyOnCommit(tx, key)
	}
}

// Delete removes key, and reports whether it was there.
func (m *OrderedMap[K, V]) Delete(tx *mcas.Tx, key K) bool {
	deleted, untidy := m.tree().Delete(handle(tx), key)
	if untidy {
		m.tidyOnCommit(tx, key)
	}
	return deleted
}

// Len returns the number of keys. It conflicts with whatever adds or removes one.
func (m *OrderedMap[K, V]) Len(tx *mcas.Tx) int { return m.tree().Len(handle(tx)) }

// Clear removes every key, in constant time.
func (m *OrderedMap[K, V]) Clear(tx *mcas.Tx) { m.tree().Clear(handle(tx)) }

// Min returns the least key and its value, or false if the map is empty.
func (m *OrderedMap[K, V]) Min(tx *mcas.Tx) (key K, value V, ok bool) {
	return m.tree().First(handle(tx), btree.Whole[K](btree.Up))
}

// Max returns the greatest key and its value, or false if the map is empty.
func (m *OrderedMap[K, V]) Max(tx *mcas.Tx) (key K, value V, ok bool) {
	return m.tree().First(handle(tx), btree.Whole[K](btree.Down))
}

// Ceiling returns the least key that is at least key, and its value, or false if there is none.
func (m *OrderedMap[K, V]) Ceiling(tx *mcas.Tx, key K) (_ K, value V, ok bool) {
	return m.tree().First(handle(tx), btree.From(key, btree.Up))
}

// Floor returns the greatest key that is at most key, and its value, or false if there is none.
func (m *OrderedMap[K, V]) Floor(tx *mcas.Tx, key K) (_ K, value V, ok bool) {
	return m.tree().First(handle(tx), btree.From(key, btree.Down))
}

// PopMin removes the least key. It returns false if the map is empty.
func (m *OrderedMap[K, V]) PopMin(tx *mcas.Tx) (key K, value V, ok bool) { return m.pop(tx, btree.Up) }

// PopMax removes the greatest key. It returns false if the map is empty.
func (m *OrderedMap[K, V]) PopMax(tx *mcas.Tx) (key K, value V, ok bool) {
	return m.pop(tx, btree.Down)
}

func (m *OrderedMap[K, V]) pop(tx *mcas.Tx, d btree.Direction) (K, V, bool) {
	key, value, ok, untidy := m.tree().Pop(handle(tx), d)
	if untidy {
		m.tidyOnCommit(tx, key)
	}
	return key, value, ok
}

// All iterates in ascending order.
func (m *OrderedMap[K, V]) All(tx *mcas.Tx) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { m.tree().Loop(handle(tx), btree.Whole[K](btree.Up))(yield) }
}

// Backward iterates in descending order.
func (m *OrderedMap[K, V]) Backward(tx *mcas.Tx) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { m.tree().Loop(handle(tx), btree.Whole[K](btree.Down))(yield) }
}

// From is All for the keys that are at least key.
func (m *OrderedMap[K, V]) From(tx *mcas.Tx, key K) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { m.tree().Loop(handle(tx), btree.From(key, btree.Up))(yield) }
}

// BackwardFrom is Backward for the keys that are at most key.
func (m *OrderedMap[K, V]) BackwardFrom(tx *mcas.Tx, key K) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { m.tree().Loop(handle(tx), btree.From(key, btree.Down))(yield) }
}

// Range is All for the keys with from <= key < to.
func (m *OrderedMap[K, V]) Range(tx *mcas.Tx, from, to K) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { m.tree().Loop(handle(tx), btree.Between(from, to))(yield) }
}
