package collection

import (
	"iter"
	"slices"

	"github.com/lmcas/lmcas/mcas"
)

// A Map is a hash table whose keys behave as in a Go map. Transactions on different
// keys seldom conflict, and reading that a key is absent counts as a read.
//
// It is a trie on the keys' hashes, which grows and shrinks a leaf at a time. So no
// method but All names more than some hundreds of variables, however large the map.
type Map[K comparable, V any] struct {
	top   branch[K, V]
	sizes [mapStripes]mcas.Var[int64]
}

type branch[K comparable, V any] [1 << branchBits]mcas.Var[slot[K, V]]

// A slot is a branch, or else a leaf. Its entries never change.
type slot[K comparable, V any] struct {
	branch  *branch[K, V]
	entries []entry[K, V]
}

// An entry has a Var for its value, so that writing one key only reads the leaf.
type entry[K comparable, V any] struct {
	hash  uint64
	key   K
	value *mcas.Var[V]
}

const mostDepth = 64 / branchBits

// at returns the slot for a hash, in a branch at that depth.
func (b *branch[K, V]) at(hash uint64, depth int) *mcas.Var[slot[K, V]] {
	return &b[hash<<(depth*branchBits&63)>>(64-branchBits)]
}

// leaf returns the slot that has the entries for a hash, those entries, and its depth.
func (m *Map[K, V]) leaf(tx *mcas.Tx, hash uint64) (*mcas.Var[slot[K, V]], []entry[K, V], int) {
	check(m)
	for b, depth := &m.top, 0; ; depth++ {
		v := b.at(hash, depth)
		s := v.Get(tx)
		if b = s.branch; b == nil {
			return v, s.entries, depth
		}
	}
}

func index[K comparable, V any](entries []entry[K, V], hash uint64, key K) int {
	for i := range entries {
		if entries[i].hash == hash && entries[i].key == key {
			return i
		}
	}
	return -1
}

// Get returns the value for key, and whether there is one.
func (m *Map[K, V]) Get(tx *mcas.Tx, key K) (value V, ok bool) {
	h := hash(key)
	_, entries, _ := m.leaf(tx, h)
	if i := index(entries, h, key); i >= 0 {
		return entries[i].value.Get(tx), true
	}
	return value, false
}

// Set sets the value for key. A key that is there already stays: 0.0 does not become -0.0.
func (m *Map[K, V]) Set(tx *mcas.Tx, key K, value V) {
	h := hash(key)
	leaf, entries, depth := m.leaf(tx, h)
	if i := index(entries, h, key); i >= 0 {
		entries[i].value.Set(tx, value)
		return
	}
	added := entry[K, V]{h, key, new(mcas.Var[V])}
	added.value.Set(tx, value)
	add(tx, &m.sizes[h%mapStripes], 1)
	if entries = slices.Concat(entries, []entry[K, V]{added}); len(entries) <= leafEntries || depth+1 == mostDepth {
		leaf.Set(tx, slot[K, V]{entries: entries})
		return
	}
	split := new(branch[K, V])
	for i := range entries {
		child := split.at(entries[i].hash, depth+1)
		child.Set(tx, slot[K, V]{entries: slices.Concat(child.Get(tx).entries, entries[i:i+1])})
	}
	leaf.Set(tx, slot[K, V]{branch: split})
}

// Delete removes key, and reports whether it was there.
func (m *Map[K, V]) Delete(tx *mcas.Tx, key K) bool {
	h := hash(key)
	leaf, entries, depth := m.leaf(tx, h)
	i := index(entries, h, key)
	if i < 0 {
		return false
	}
	add(tx, &m.sizes[h%mapStripes], -1)
	leaf.Set(tx, slot[K, V]{entries: slices.Concat(entries[:i], entries[i+1:])})
	if len(entries) == 1 && depth > 0 { // only then, since it reads the neighbours
		prune(tx, m.top.at(h, 0), h, 0)
	}
	return true
}

// prune turns the branches on a hash's way from v into leaves, from the bottom up, while
// they have few entries. It reports whether v is then a leaf.
func prune[K comparable, V any](tx *mcas.Tx, v *mcas.Var[slot[K, V]], hash uint64, depth int) (isLeaf bool) {
	b := v.Get(tx).branch
	if b == nil {
		return true
	} else if !prune(tx, b.at(hash, depth+1), hash, depth+1) {
		return false
	}
	var entries []entry[K, V]
	for i := range b {
		child := b[i].Get(tx)
		if child.branch != nil || len(entries)+len(child.entries) > (leafEntries+1)/2 {
			return false
		}
		entries = append(entries, child.entries...)
	}
	v.Set(tx, slot[K, V]{entries: entries})
	return true
}

// Len returns the number of keys. It conflicts with whatever adds or removes one.
func (m *Map[K, V]) Len(tx *mcas.Tx) int {
	check(m)
	return int(sum(tx, m.sizes[:]))
}

// Clear removes every key, in constant time.
func (m *Map[K, V]) Clear(tx *mcas.Tx) {
	check(m)
	for i := range m.top {
		m.top[i].Set(tx, slot[K, V]{})
	}
	for i := range m.sizes {
		m.sizes[i].Set(tx, 0)
	}
}

// All iterates in no particular order. As with a Go map, the loop may write: a key that
// it removes is not yielded afterwards, and one that it adds may or may not be.
func (m *Map[K, V]) All(tx *mcas.Tx) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		// It goes by hashes, not by branches, which the loop may split or prune.
		for from := uint64(0); ; {
			_, entries, depth := m.leaf(tx, from)
			for _, e := range entries {
				if e.hash >= from && m.has(tx, e) && !yield(e.key, e.value.Get(tx)) {
					return
				}
			}
			if from = from | (1<<(64-(depth+1)*branchBits) - 1) + 1; from == 0 {
				return
			}
		}
	}
}

func (m *Map[K, V]) has(tx *mcas.Tx, e entry[K, V]) bool {
	_, entries, _ := m.leaf(tx, e.hash)
	return slices.ContainsFunc(entries, func(other entry[K, V]) bool { return other.value == e.value })
}
