package table

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/keys"
	"github.com/lmcas/lmcas/internal/txlog"
)

// tidy takes a bounded number of steps towards the right number of buckets. It need not
// check the root: it changes no key, and so is harmless after a Clear.
func tidy[K comparable, V, E any](t *typed[K, V, E]) {
	r := cell.Load(&t.root)
	if r.generation == nil {
		return
	}
	defer unboxTop(t, r.generation)
	for range mostBatches {
		s := cell.Load(&r.shape.Var)
		if s.buckets >= stripedFrom && r.stripes == nil {
			addStripes(t)
			return
		}
		count := r.estimate()
		if s.shortfall(count) == 0 {
			return
		}
		txlog.Run(func(h *txlog.Handle) { resizeBatch(t, h, r.generation, count) })
	}
}

// resizeBatch is one of tidy's transactions.
func resizeBatch[K comparable, V, E any](t *typed[K, V, E], h *txlog.Handle, g *generation, count int64) {
	s := txlog.Get(h, &g.shape.Var)
	switch shortfall := s.shortfall(count); {
	case shortfall == 0:
		return
	case shortfall > 0 && !s.hasRoom(): // by itself, so that a write to a bucket cannot waste the segment
		addSegment[bucket[K, V, E]](&s)
	case shortfall > 0:
		for i := 0; i < batchSteps && s.shortfall(count) > 0 && s.hasRoom(); i++ {
			split(t, h, &s)
		}
	default:
		for i := 0; i < batchSteps && s.shortfall(count) < 0; i++ {
			merge(t, h, &s)
		}
	}
	txlog.Set(h, &g.shape.Var, s)
}

// unboxTop keeps a commit that needed boxes from closing the shortcuts for good.
func unboxTop[K comparable, V, E any](t *typed[K, V, E], g *generation) {
	cell.Untyped(&t.root).Unbox()
	cell.Untyped(&g.shape.Var).Unbox()
}

// unboxAll follows a run that has filled the table, and so has left most buckets in boxes.
// Those would double its size, and slow its lookups.
func unboxAll[K comparable, V, E any](t *typed[K, V, E]) {
	g := cell.Load(&t.root).generation
	if g == nil {
		return
	}
	unboxTop(t, g)
	s := cell.Load(&g.shape.Var)
	for index := range uint64(s.buckets) {
		cell.Untyped(&variableAt[bucket[K, V, E]](s.segments, index).Var).Unbox()
	}
}

// resizeInRun gives the table the right number of buckets for a run's own keys. It reports
// whether that is what takes the run past growing the table by a quarter.
func resizeInRun[K comparable, V, E any](t *typed[K, V, E], h *txlog.Handle) (hasFilled bool) {
	r := txlog.Get(h, &t.root)
	count, s := r.exactCount(h), txlog.Get(h, &r.shape.Var)
	if s.shortfall(count) == 0 {
		return false
	}
	before, committed := s.buckets, cell.Load(&r.shape.Var).buckets
	for s.shortfall(count) > 0 {
		if !s.hasRoom() {
			addSegment[bucket[K, V, E]](&s)
		}
		relieveInPassing(t, h.Log(), s.next())
		split(t, h, &s)
	}
	for s.shortfall(count) < 0 {
		lower, upper := s.lastSplit()
		relieveInPassing(t, h.Log(), lower)
		relieveInPassing(t, h.Log(), upper)
		merge(t, h, &s)
	}
	txlog.Set(h, &r.shape.Var, s)
	if s.buckets >= stripedFrom && r.stripes == nil {
		txlog.Set(h, &t.root, r.striped())
	}
	much := committed + committed/4
	return before <= much && much < s.buckets
}

// split adds a bucket to s, which has room. The caller writes s in the same run.
func split[K comparable, V, E any](t *typed[K, V, E], h *txlog.Handle, s *shape) {
	lower, upper := halvesOfNext[bucket[K, V, E]](s)
	whole, depth := txlog.Get(h, lower), uint(s.depth)+1
	halves := [2]bucket[K, V, E]{emptyBucket[K, V, E](depth), emptyBucket[K, V, E](depth)}
	deal(&whole, &t.hasher, func(hash uint64) *bucket[K, V, E] { return &halves[hash>>(depth-1)%2] })
	txlog.Set(h, lower, halves[0])
	txlog.Set(h, upper, halves[1])
	s.setBuckets(s.buckets + 1)
}

// merge takes a bucket from s. The caller writes s in the same run.
func merge[K comparable, V, E any](t *typed[K, V, E], h *txlog.Handle, s *shape) {
	s.setBuckets(s.buckets - 1)
	lower, upper := halvesOfNext[bucket[K, V, E]](s)
	whole := emptyBucket[K, V, E](uint(s.depth))
	for _, half := range [...]bucket[K, V, E]{txlog.Get(h, lower), txlog.Get(h, upper)} {
		deal(&half, &t.hasher, func(uint64) *bucket[K, V, E] { return &whole })
	}
	txlog.Set(h, lower, whole)
	txlog.Set(h, upper, bucket[K, V, E]{})
	s.trim()
}

// deal adds each of b's entries to the bucket that is chosen for its hash.
func deal[K comparable, V, E any](b *bucket[K, V, E], hasher *keys.Hasher, choose func(hash uint64) *bucket[K, V, E]) {
	for taken := b.tags.taken(); taken != 0; taken = taken.rest() {
		e := &b.slots[taken.first()]
		hash := keys.Hash(hasher, unpack[K, V](e).key)
		choose(hash).add(hash, *e)
	}
	for l := b.chain; l != nil; l = l.next {
		choose(l.hash).adopt(l)
	}
}
