package tree

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/txlog"
)

// A spot is where a call has found a target.
type spot[K, V, E any] struct {
	root root[K] // if it has no generation, the target is not found, and there is no leaf
	row
	deep  bool // see hint
	at    int  // how many of the leaf's keys are less than the target's
	found bool

	rootHead, head cell.Head // only for a direct call
}

func (s *spot[K, V, E]) variable() *cell.Var[leaf[K, V, E]] {
	return (*cell.Var[leaf[K, V, E]])(s.leaves[s.index])
}

// A visit is a spot, and the caller's own copy of its leaf.
type visit[K, V, E any] struct {
	spot[K, V, E]
	leaf[K, V, E]
}

// stillHas reports whether that is the root's head. A direct call asks after it has read
// a leaf, since a transaction may have written that and then cleared the tree.
func stillHas[K, V, E any](t *typed[K, V, E], rootHead cell.Head) bool {
	return t.root.Cell.Has(rootHead) || t.root.Cell.Head() == rootHead
}

// peek visits a target by a hint, for a direct call. If it succeeds, all of that was so at one instant.
func peek[K, V, E any](t *typed[K, V, E], to target[K], v *visit[K, V, E]) (ok bool) {
	v.rootHead, v.found = cell.CopyTo(&t.root, &v.root), false
	if v.root.generation == nil {
		return true
	}
	v.row, v.deep = hint(t, v.root.generation, to)
	v.head = cell.CopyTo(v.variable(), &v.leaf)
	v.at, v.found, ok = locate(&v.leaf, &t.order, to)
	return ok && stillHas(t, v.rootHead)
}

// enter begins a logged call, and returns the root.
func enter[K, V, E any](t *typed[K, V, E], h *txlog.Handle) (r root[K]) {
	if l := h.Log(); l.BlamesAny() {
		if r = cell.Load(&t.root); r.generation != nil && l.Blames(&r.count.Cell) {
			addStripes(t) // before the run reads the root, which this changes
		}
	}
	txlog.GetInto(h, &t.root, &r) // which is quicker than Get when the run has read it already
	return r
}

// read visits a target in a run.
func read[K, V, E any](t *typed[K, V, E], h *txlog.Handle, to target[K], v *visit[K, V, E]) {
	v.root, v.found = enter(t, h), false
	if v.root.generation == nil {
		return
	}
	if !h.Log().ViewOnly() {
		v.row, v.deep = hint(t, v.root.generation, to)
	}
	readHinted(t, h, to, v)
}

// readHinted is read for a visit that has its root and, unless it is in a view, a hint.
func readHinted[K, V, E any](t *typed[K, V, E], h *txlog.Handle, to target[K], v *visit[K, V, E]) {
	if h.Log().ViewOnly() || !readLeaf(t, h, to, v) { // a view has no conflicts to avoid
		var room pathRoom[K]
		trace(t, h, to, v, room[:0])
	}
}

func readLeaf[K, V, E any](t *typed[K, V, E], h *txlog.Handle, to target[K], v *visit[K, V, E]) (covers bool) {
	if own := txlog.Written(h, v.variable()); own != nil {
		v.leaf = *own
	} else {
		txlog.GetInto(h, v.variable(), &v.leaf)
	}
	v.at, v.found, covers = locate(&v.leaf, &t.order, to)
	return covers
}

// A step is one branch of a path, and the child by which that goes on.
type step[K any] struct {
	variable *cell.Var[branch[K]]
	branch[K]
	index int
}

// A pathRoom holds the path of any but a huge tree, on the stack.
type pathRoom[K any] [5]step[K]

// trace is read with no hint, for a visit that has its root. It appends the path.
func trace[K, V, E any](t *typed[K, V, E], h *txlog.Handle, to target[K], v *visit[K, V, E], path []step[K]) []step[K] {
	for variable := &v.root.top.Var; ; {
		b := txlog.Get(h, variable)
		i := choose(&t.order, b.bounds, to)
		path = append(path, step[K]{variable, b, i})
		if b.height == 0 {
			v.row, v.deep = row{b.children, i}, len(path) > 1
			readLeaf(t, h, to, v) // which covers the target, if compare is consistent
			return path
		}
		variable = b.child(i)
	}
}
