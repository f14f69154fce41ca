package table

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/keys"
	"github.com/lmcas/lmcas/internal/txlog"
)

// This file keeps calls on different keys from conflicting. Nothing in it changes a key or
// a value, and each step is a commit of its own.

// relieve comes before a run reads key, if an earlier run has lost.
func relieve[K comparable, V, E any](t *typed[K, V, E], l *txlog.Log, key K) {
	r := cell.Load(&t.root)
	if r.generation == nil {
		return
	}
	hash := keys.Hash(&t.hasher, key)
	bucket := cellOf(t, r.generation, hash)
	if l.Suspects(bucket) {
		spreadFrom(t, l, r.generation, hash) // first, while the bucket still has the key on which the run lost
	}
	if l.Blames(bucket) { // not on mere suspicion: it writes the root, which the run may have read
		crowd(t, r.generation)
	} else if l.Blames(&r.count.Cell) {
		addStripes(t)
	}
}

// relieveInPassing comes before a run reads the bucket of that hash for no key's sake.
func relieveInPassing[K comparable, V, E any](t *typed[K, V, E], l *txlog.Log, hash uint64) {
	if !l.BlamesAny() {
		return
	}
	if g := cell.Load(&t.root).generation; g != nil && l.Suspects(cellOf(t, g, hash)) {
		spreadFrom(t, l, g, hash)
	}
}

// spreadFrom spreads the bucket of that hash, which the run is about to read. It must then check
// all its earlier reads. So that this is not quadratic, a long run spreads the next suspects too.
func spreadFrom[K comparable, V, E any](t *typed[K, V, E], l *txlog.Log, g *generation, hash uint64) {
	if !spread(t, hash) {
		return
	}
	for range len(l.Entries()) / checksPerSpread {
		hash++
		if l.Suspects(cellOf(t, g, hash)) {
			spread(t, hash)
		}
	}
}

// checksPerSpread is about how many reads can be checked in the time that it takes to spread a bucket.
const checksPerSpread = 128

// cellOf returns the cell of that hash's bucket.
func cellOf[K comparable, V, E any](_ *typed[K, V, E], g *generation, hash uint64) *cell.Cell {
	s := cell.Load(&g.shape.Var)
	v, _ := locate[bucket[K, V, E]](&s, hash)
	return &v.Cell
}

// addStripes stripes the count, unless it is already.
func addStripes[K comparable, V, E any](t *typed[K, V, E]) {
	cell.Update(&t.root, func(r *root) bool {
		if r.generation == nil || r.stripes != nil {
			return false
		}
		*r = r.striped()
		return true
	})
}

// crowd makes the table crowded, unless it is already.
func crowd[K comparable, V, E any](t *typed[K, V, E], g *generation) {
	if cell.Load(&g.shape.Var).fewest == crowdedBuckets {
		return
	}
	addStripes(t)
	cell.Update(&g.shape.Var, func(s *shape) bool {
		s.fewest = crowdedBuckets
		return true
	})
	for cell.Load(&g.shape.Var).buckets < crowdedBuckets {
		txlog.Run(func(h *txlog.Handle) { resizeBatch(t, h, g, crowdedBuckets*mostLoad/4) })
	}
}

// spread gives the entries of that hash's bucket variables of their own, and reports whether any
// lacked one. To inline it would be to compile its closure again.
//
//go:noinline
func spread[K comparable, V, E any](t *typed[K, V, E], hash uint64) (changed bool) {
	txlog.Run(func(h *txlog.Handle) {
		g := cell.Load(&t.root).generation
		if g == nil {
			return
		}
		var v visit[K, V, E]
		visitHash(&v, h, g, hash)
		var spread bucket[K, V, E]
		spread, changed = separated(&v.bucket, &t.hasher, v.depth)
		if changed {
			txlog.Set(h, v.variable, spread)
		}
	})
	return changed
}

// separated returns b with a variable for each entry that can be found. Those have the oldest
// stamp, which is safe because only the new version of the bucket leads to them.
func separated[K comparable, V, E any](b *bucket[K, V, E], hasher *keys.Hasher, depth uint) (spread bucket[K, V, E], changed bool) {
	spread.tags = emptyAt(depth)
	separate := func(hash uint64, e E) {
		keyAlone := pack[K, V, E](unpack[K, V](&e).key, *new(V))
		spread.chain, changed = &link[E]{spread.chain, hash, cell.New(e), keyAlone}, true
	}
	for taken := b.tags.taken(); taken != 0; taken = taken.rest() {
		e := &b.slots[taken.first()]
		separate(keys.Hash(hasher, unpack[K, V](e).key), *e)
	}
	for l := b.chain; l != nil; l = l.next {
		if l.own != nil || isNaN(unpack[K, V](&l.entry).key) {
			spread.adopt(l)
		} else {
			separate(l.hash, l.entry)
		}
	}
	return spread, changed
}
