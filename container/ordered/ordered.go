// Package ordered is a lock-free ordered map for any number of goroutines: a B+tree, in
// which a split or a merge is one multi-word swap. Through [Map.Collection], any of its keys
// can also change at one instant, a transaction can sleep on a range, and a view can read it all.
//
// A lookup writes nothing, and a write ordinarily allocates nothing. No method waits for
// another goroutine, but that a write stands back, for a limited time, for a call that keeps
// losing: see package mcas.
package ordered

import (
	"cmp"
	"iter"

	"github.com/lmcas/lmcas/container/internal/values"
	"github.com/lmcas/lmcas/internal/table"
	"github.com/lmcas/lmcas/internal/tree"
	"github.com/lmcas/lmcas/mcas/collection"
)

// A Map must be made by [New] or [NewFunc], and not copied. Every method but the iterators
// and Len is linearizable. Of two keys that compare equal, the one that is there already stays.
//
// A removed key, though not its value, may stay as the bound between two leaves. So a key,
// and whatever compare reads through it, must never change, even after its removal.
type Map[K, V any] tree.Tree[K, V]

// New returns an empty map, ordered by [cmp.Compare]. So all NaNs are one key, and the least.
func New[K cmp.Ordered, V any]() *Map[K, V] {
	return (*Map[K, V])(tree.New[K, V]("ordered", tree.Natural[K]()))
}

// NewFunc returns an empty map, ordered by compare, which is like [cmp.Compare] and must be
// pure. A call that passes on its panic has changed nothing. If it is inconsistent, answers
// may be wrong, or a call may panic and say so.
func NewFunc[K, V any](compare func(a, b K) int) *Map[K, V] {
	if compare == nil {
		panic("ordered: nil function passed to NewFunc")
	}
	return (*Map[K, V])(tree.New[K, V]("ordered", tree.By(compare)))
}

func (m *Map[K, V]) tree() *tree.Tree[K, V] {
	if m == nil {
		panic("ordered: nil Map")
	}
	t := (*tree.Tree[K, V])(m)
	if !t.IsMade() {
		panic("ordered: a Map must be made by New or NewFunc")
	}
	return t
}

// Collection is the same map, for transactions and views. Both kinds of call may be mixed
// freely: each is linearizable with the other, and any write wakes a transaction that sleeps
// on its key, or on a range that has it. In a transaction's body, m's own methods still take
// effect at once.
func (m *Map[K, V]) Collection() *collection.OrderedMap[K, V] {
	return (*collection.OrderedMap[K, V])(m.tree())
}

// Load returns the value for key, and whether there is one.
func (m *Map[K, V]) Load(key K) (value V, ok bool) { return m.tree().Lookup(nil, key) }

// Store sets the value for key.
func (m *Map[K, V]) Store(key K, value V) { m.Swap(key, value) }

// Swap sets the value for key, and returns the one before, if there was one.
func (m *Map[K, V]) Swap(key K, value V) (previous V, loaded bool) {
	return m.tree().Change(key, func(V, bool) (V, table.Verdict) { return value, table.Put })
}

// LoadOrStore returns the value for key if there is one, and otherwise stores and returns value.
func (m *Map[K, V]) LoadOrStore(key K, value V) (actual V, loaded bool) {
	if actual, loaded = m.Load(key); loaded {
		return actual, true
	}
	actual, loaded = m.tree().Change(key, func(old V, loaded bool) (V, table.Verdict) {
		if loaded {
			return old, table.Leave
		}
		return value, table.Put
	})
	if loaded {
		return actual, true
	}
	return value, false
}

// Delete removes key, if it is there.
func (m *Map[K, V]) Delete(key K) { m.LoadAndDelete(key) }

// LoadAndDelete removes key, and returns its value, if it is there.
func (m *Map[K, V]) LoadAndDelete(key K) (value V, loaded bool) {
	return m.tree().Change(key, func(old V, _ bool) (V, table.Verdict) { return old, table.Remove })
}

// CompareAndSwap sets the value for key to new if it is old, and reports whether it
// did. It panics if the two cannot be compared with ==.
func (m *Map[K, V]) CompareAndSwap(key K, old, new V) (swapped bool) {
	return m.changeIf(key, old, new, table.Put)
}

// CompareAndDelete removes key if its value is old, and reports whether it did. It
// panics if the two cannot be compared with ==.
func (m *Map[K, V]) CompareAndDelete(key K, old V) (deleted bool) {
	return m.changeIf(key, old, old, table.Remove)
}

func (m *Map[K, V]) changeIf(key K, want, new V, verdict table.Verdict) bool {
	equal := false
	m.tree().Change(key, func(old V, loaded bool) (V, table.Verdict) {
		if equal = loaded && values.Equal("ordered", old, want); equal {
			return new, verdict
		}
		return old, table.Leave
	})
	return equal
}

// Compute sets key to what f returns, or removes it if keep is false, at one instant. It
// returns the new value, or the zero V, and keep.
//
// f may run again, always on a value that the key really had. If it panics, nothing changes.
// It may use the map, but if it writes to key itself, Compute may never return.
func (m *Map[K, V]) Compute(key K, f func(old V, loaded bool) (new V, keep bool)) (V, bool) {
	t := m.tree()
	if f == nil {
		panic("ordered: nil function passed to Compute")
	}
	var result, zero V
	var keep bool
	t.Change(key, func(old V, loaded bool) (V, table.Verdict) {
		if result, keep = f(old, loaded); keep {
			return result, table.Put
		}
		result = zero
		return zero, table.Remove
	})
	return result, keep
}

// Clear removes every key, in constant time.
func (m *Map[K, V]) Clear() { m.tree().Clear(nil) }

// Len returns the number of keys, give or take the writes that it overlaps.
func (m *Map[K, V]) Len() int { return m.tree().Len(nil) }

// Rekey moves the value of from to the key to, at one instant: no reader finds both, or
// neither. It returns false, and changes nothing, if from is absent or to is present.
func (m *Map[K, V]) Rekey(from, to K) bool { return m.tree().Rekey(from, to) }

// Min returns the least key and its value, or false if the map is empty.
func (m *Map[K, V]) Min() (key K, value V, ok bool) {
	return m.tree().First(nil, tree.Whole[K](tree.Up))
}

// Max returns the greatest key and its value, or false if the map is empty.
func (m *Map[K, V]) Max() (key K, value V, ok bool) {
	return m.tree().First(nil, tree.Whole[K](tree.Down))
}

// Ceiling returns the least key that is at least key, and its value, or false if there is none.
func (m *Map[K, V]) Ceiling(key K) (_ K, value V, ok bool) {
	return m.tree().First(nil, tree.From(key, tree.Up))
}

// Floor returns the greatest key that is at most key, and its value, or false if there is none.
func (m *Map[K, V]) Floor(key K) (_ K, value V, ok bool) {
	return m.tree().First(nil, tree.From(key, tree.Down))
}

// PopMin removes the least key. It returns false if the map is empty.
func (m *Map[K, V]) PopMin() (key K, value V, ok bool) { return m.tree().PopAlone(tree.Up) }

// PopMax removes the greatest key. It returns false if the map is empty.
func (m *Map[K, V]) PopMax() (key K, value V, ok bool) { return m.tree().PopAlone(tree.Down) }

// All iterates in ascending order. It yields each key at most once, and every key that is
// present throughout. The loop may write to the map.
//
// It is no snapshot: it goes on to keys that are added ahead of it, so a loop that rekeys each
// key forwards never ends. For the keys of one instant, iterate over [Map.Collection] in an mcas.View.
func (m *Map[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { m.tree().Loop(nil, tree.Whole[K](tree.Up))(yield) }
}

// Backward is All in descending order.
func (m *Map[K, V]) Backward() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { m.tree().Loop(nil, tree.Whole[K](tree.Down))(yield) }
}

// From is All for the keys that are at least key.
func (m *Map[K, V]) From(key K) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { m.tree().Loop(nil, tree.From(key, tree.Up))(yield) }
}

// BackwardFrom is Backward for the keys that are at most key.
func (m *Map[K, V]) BackwardFrom(key K) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { m.tree().Loop(nil, tree.From(key, tree.Down))(yield) }
}

// Range is All for the keys with from <= key < to.
func (m *Map[K, V]) Range(from, to K) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { m.tree().Loop(nil, tree.Between(from, to))(yield) }
}
