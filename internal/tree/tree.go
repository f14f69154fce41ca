package tree

import (
	_ "sync/atomic" // see package atom
	"unsafe"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/table"
	"github.com/lmcas/lmcas/internal/txlog"
)

// A Tree holds no K or V in line. Those of its methods that take a handle are direct calls
// if that is nil, and otherwise logged ones.
type Tree[K, V any] struct {
	_     [0]*entry[K, V] // forbids conversion between trees of different types
	order Order[K]
	maker string // the package in whose name it panics
	root  cell.Var[root[K]]
}

// New returns an empty tree.
func New[K, V any](maker string, order Order[K]) *Tree[K, V] {
	return &Tree[K, V]{order: order, maker: maker}
}

// IsMade reports whether New made t.
func (t *Tree[K, V]) IsMade() bool { return t != nil && t.order.compare != nil }

// A typed is a Tree whose slots have type E. Each of Tree's methods chooses that by isLarge.
//
// A user's build compiles each method of a generic type several times over, and a function once.
// So this package has functions of a *typed, some of which want it only for its types.
type typed[K, V, E any] Tree[K, V]

func (t *Tree[K, V]) small() *typed[K, V, entry[K, V]] { return (*typed[K, V, entry[K, V]])(t) }

func (t *Tree[K, V]) large() *typed[K, V, largeEntry] { return (*typed[K, V, largeEntry])(t) }

// A root is the value of a root's variable.
type root[K any] struct {
	*generation[K]                // nil until the first key
	stripes        *table.Stripes // or nil
}

type generation[K any] struct {
	top      cell.Inline[branch[K]]
	pointers bool            // a slot can keep something alive
	_        [cell.Line]byte // every call reads those

	// count is all of the count until there are stripes, and never changes afterwards.
	count cell.Inline[int64]
}

// newRoot leads to one empty leaf. That may have the oldest stamp, since even a hint
// starts from a root that has been read.
func newRoot[K, V, E any](_ *typed[K, V, E]) root[K] {
	first := new(cell.Inline[leaf[K, V, E]])
	first.Init(leaf[K, V, E]{header: header{live: true}})
	g := &generation[K]{pointers: cell.HoldsPointers[E]()}
	g.top.Init(branch[K]{children: []unsafe.Pointer{unsafe.Pointer(&first.Var)}})
	g.count.Prepare()
	return root[K]{generation: g}
}

// Clear removes every key.
func (t *Tree[K, V]) Clear(h *txlog.Handle) {
	if h != nil {
		txlog.Set(h, &t.root, root[K]{})
	} else if cell.Load(&t.root).generation != nil {
		cell.Store(&t.root, root[K]{})
	}
}
