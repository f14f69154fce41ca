package tree

import (
	_ "sync/atomic" // see package atom
	"unsafe"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/txlog"
)

// This file splits and merges. It is the textbook's sequential code: a run's writes take
// effect in one swap, however far up the tree they go. It changes no key and no value.

// Tidy follows a commit whose run has left key's leaf untidy.
func (t *Tree[K, V]) Tidy(key K) {
	if isLarge[K, V]() {
		tidy(t.large(), key, true)
	} else {
		tidy(t.small(), key, true)
	}
}

// tidy splits or merges the leaf that covers key, if need be.
func tidy[K, V, E any](t *typed[K, V, E], key K, mayBeBoxed bool) {
	// The caller's write has taken effect, so a panic of compare must not say that it has
	// not. The tree is sound without tidying.
	if !t.order.natural {
		defer func() { _ = recover() }()
	}
	if cell.InPlace && mayBeBoxed {
		unbox(t, target[K]{key: key})
	}
	for again := true; again; {
		txlog.Run(func(h *txlog.Handle) { again = mend(t, h, target[K]{key: key}) })
	}
}

// unbox puts the nodes around a target back in place. A large commit leaves them in boxes,
// which are slower to read, and double their size.
func unbox[K, V, E any](t *typed[K, V, E], to target[K]) {
	cell.Untyped(&t.root).Unbox()
	g := cell.Load(&t.root).generation
	if g == nil {
		return
	}
	for v := &g.top.Var; ; {
		cell.Untyped(v).Unbox()
		b := cell.Load(v)
		i := choose(&t.order, b.bounds, to)
		if b.height > 0 {
			v = b.child(i)
			continue
		}
		for _, child := range b.children[max(i-1, 0):min(i+2, len(b.children))] {
			cell.Untyped((*cell.Var[leaf[K, V, E]])(child)).Unbox()
		}
		return
	}
}

// mend makes one split or merge, if the target's leaf needs it, and reports whether it may need another.
func mend[K, V, E any](t *typed[K, V, E], h *txlog.Handle, to target[K]) (again bool) {
	var v visit[K, V, E]
	if v.root = txlog.Get(h, &t.root); v.root.generation == nil {
		return false
	}
	var room pathRoom[K]
	switch path := trace(t, h, to, &v, room[:0]); {
	case v.isFull():
		splitLeaf(&v.spot, h, path)
	case v.count <= sparse:
		return mergeLeaf(&v, h, path)
	}
	return false
}

// makeRoom finds key again, in a leaf that has it or has room for it.
func makeRoom[K, V, E any](t *typed[K, V, E], h *txlog.Handle, key K, r root[K]) spot[K, V, E] {
	var v visit[K, V, E]
	var room pathRoom[K]
	v.root = r
	path := trace(t, h, target[K]{key: key}, &v, room[:0])
	if !v.found && v.isFull() {
		splitLeaf(&v.spot, h, path)
	}
	return v.spot
}

// splitLeaf splits a full leaf. If the target was not found, it moves s to where that now belongs.
func splitLeaf[K, V, E any](s *spot[K, V, E], h *txlog.Handle, path []step[K]) {
	added := newLeaf[leaf[K, V, E]]()
	lower, upper := txlog.Edit(h, s.variable()), txlog.Edit(h, added)
	split(lower, upper)
	parent := &path[len(path)-1]
	parent.branch = withChild(parent.branch, parent.index, unpack[K, V](&upper.low).key, unsafe.Pointer(added))
	if s.at > lower.len() {
		s.at -= lower.len()
		s.row = row{parent.children, parent.index + 1}
	}
	rewrite(h, path)
}

// mergeLeaf merges a sparse leaf with a neighbour, if one suits, and reports whether the result is sparse too.
func mergeLeaf[K, V, E any](v *visit[K, V, E], h *txlog.Handle, path []step[K]) (stillSparse bool) {
	parent := &path[len(path)-1]
	for i := max(parent.index-1, 0); i <= parent.index && i+1 < len(parent.children); i++ {
		kept, dropped := (*cell.Var[leaf[K, V, E]])(parent.children[i]), (*cell.Var[leaf[K, V, E]])(parent.children[i+1])
		lower, upper := txlog.Get(h, kept), txlog.Get(h, dropped)
		if v.count > 0 && lower.count+upper.count > mostMerged {
			continue
		}
		absorb(&lower, &upper)
		txlog.Set(h, kept, lower)
		txlog.Set(h, dropped, leaf[K, V, E]{}) // for hints still lead to it, and its sleepers must move
		parent.branch = withoutChild(parent.branch, i)
		rewrite(h, path)
		return lower.count <= sparse
	}
	return false
}

// rewrite writes the last branch of a path, which has gained or lost a child, and as many
// above it as that affects.
func rewrite[K any](h *txlog.Handle, path []step[K]) {
	for i := len(path) - 1; i > 0; i-- {
		s, parent := &path[i], &path[i-1]
		if n := len(s.children); fewestChildren <= n && n <= mostChildren {
			txlog.Set(h, s.variable, s.branch)
			return
		}
		if len(s.children) < fewestChildren {
			joinNeighbour(s, h, parent)
		}
		if len(s.children) > mostChildren {
			lower, bound, upper := halves(s.branch)
			s.branch, parent.branch = lower, withChild(parent.branch, parent.index, bound, newBranch(upper))
		}
		txlog.Set(h, s.variable, s.branch)
	}
	top := path[0].branch
	if len(top.children) > mostChildren {
		lower, bound, upper := halves(top)
		top = branch[K]{[]K{bound}, []unsafe.Pointer{newBranch(lower), newBranch(upper)}, top.height + 1}
	} else if len(top.children) == 1 && top.height > 0 {
		top = txlog.Get(h, top.child(0))
	}
	txlog.Set(h, path[0].variable, top)
}

// joinNeighbour makes one branch of s and a neighbour, in the variable of the lower. It may be too large.
func joinNeighbour[K any](s *step[K], h *txlog.Handle, parent *step[K]) {
	if i := parent.index; i > 0 {
		s.variable, parent.index = parent.child(i-1), i-1
		s.branch = joined(txlog.Get(h, s.variable), parent.bounds[i-1], s.branch)
	} else {
		s.branch = joined(s.branch, parent.bounds[0], txlog.Get(h, parent.child(1)))
	}
	parent.branch = withoutChild(parent.branch, parent.index)
}
