package table

import (
	_ "sync/atomic" // see package atom
	"unsafe"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/keys"
)

// A Table's zero value is empty. It holds no K or V in line.
type Table[K comparable, V any] struct {
	_    [0]*entry[K, V] // forbids conversion between tables of different types
	root cell.Var[root]

	hasher keys.Hasher // gets its seed before the first generation, and keeps it
}

// A typed is a Table whose slots have type E. Each of Table's methods chooses that by isLarge.
//
// A user's build compiles each method of a generic type several times over, and a function once.
// So this package has functions of a *typed, some of which want it only for its types.
type typed[K comparable, V, E any] Table[K, V]

func (t *Table[K, V]) small() *typed[K, V, entry[K, V]] { return (*typed[K, V, entry[K, V]])(t) }

func (t *Table[K, V]) large() *typed[K, V, largeEntry] { return (*typed[K, V, largeEntry])(t) }

// A root is the value of a root's variable.
type root struct {
	*generation          // nil until the first key
	stripes     *Stripes // or nil
}

type generation struct {
	shape cell.Inline[shape]

	// count is all of the count until there are stripes, and never changes afterwards.
	count cell.Inline[int64]

	firstSegments [1]unsafe.Pointer // saves a small table an allocation
}

func newRoot[K comparable, V, E any](t *typed[K, V, E]) root {
	keys.Seed[K](&t.hasher)
	first := new(cell.Inline[bucket[K, V, E]])
	first.Init(emptyBucket[K, V, E](0))
	g := new(generation)
	g.firstSegments[0] = unsafe.Pointer(first)
	g.shape.Init(shape{segments: g.firstSegments[:], size: size{buckets: 1, fewest: 1, traits: traits{pointers: cell.HoldsPointers[E]()}}})
	g.count.Prepare()
	return root{generation: g}
}

// striped returns r with stripes.
func (r root) striped() root {
	r.stripes = NewStripes()
	return r
}

// counter returns the variable to which a writer adds, given any number.
func (r root) counter(choice uint64) *cell.Inline[int64] {
	return r.stripes.Counter(&r.count, choice)
}

// sum returns the count of keys, by that way of reading.
func (r root) sum(read func(*cell.Var[int64]) int64) int64 {
	if r.generation == nil {
		return 0
	}
	return r.stripes.Sum(&r.count, read)
}

// estimate is the count of keys, give or take the writes that it overlaps.
func (r root) estimate() int64 { return max(r.sum(cell.Load[int64]), 0) }

// shouldLook reports whether a writer that has added or removed the key of that hash, and
// left its counter at that value, should tidy.
func (r root) shouldLook(s size, hash uint64, counted int64) bool {
	if r.stripes == nil {
		return s.shortfall(counted) != 0
	}
	lot := hash >> 32
	return lot%lookEvery == 0 || s.mayRunDry() && lot%dryLookEvery == 0
}

// locate returns the variable of the bucket that covers hash, and the depth that it has if s is current.
func locate[B any](s *shape, hash uint64) (v *cell.Var[B], depth uint) {
	return &variableAt[B](s.segments, s.indexOf(hash)).Var, s.depthOf(hash)
}
