package michael

import (
	"cmp"

	"github.com/lmcas/lmcas/hp"
)

// A Table is a hash table with a fixed number of buckets, each of them a Set.
type Table[K cmp.Ordered] struct {
	buckets []Set[K]
	hash    func(K) uint64
}

// NewTable returns an empty table, which retires its nodes to domain.
func NewTable[K cmp.Ordered](domain *hp.Domain, buckets int, hash func(K) uint64) *Table[K] {
	if buckets < 1 {
		panic("michael: a table needs a bucket")
	}
	return &Table[K]{newSets[K](domain, buckets), hash}
}

func (t *Table[K]) bucket(key K) *Set[K] { return &t.buckets[t.hash(key)%uint64(len(t.buckets))] }

// Contains reports whether key is in the table.
func (t *Table[K]) Contains(key K) bool { return t.bucket(key).Contains(key) }

// Insert adds key, and reports whether it was absent.
func (t *Table[K]) Insert(key K) bool { return t.bucket(key).Insert(key) }

// Delete removes key, and reports whether it was there.
func (t *Table[K]) Delete(key K) bool { return t.bucket(key).Delete(key) }
