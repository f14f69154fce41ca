package nodes

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/internal/atom"
)

// CachePerProcessor, or twice the domain's threshold if that is more, bounds a
// pool's cache for each processor. Nodes come back in batches of that threshold,
// and a smaller cache would keep dropping nodes and allocating them again.
const CachePerProcessor = 512

// A budget counts the places in a cache.
type budget struct {
	processors int
	taken      atom.Int64 // at least the cache's length
	batch      atom.Int64 // the domain's threshold, when last looked at
	refused    atom.Int64
}

// take reports whether there is a place for one more node.
func (b *budget) take(d *hp.Domain) bool {
	batch := b.batch.Load()
	if b.taken.Add(1) <= max(CachePerProcessor, 2*batch)*int64(b.processors) {
		return true
	}
	b.giveBack()
	if b.refused.Add(1)%64 == 0 { // the threshold grows with the goroutines that were ever inside at once
		b.batch.CompareAndSwap(batch, int64(d.Stats().Threshold))
	}
	return false
}

func (b *budget) giveBack() { b.taken.Add(-1) }
