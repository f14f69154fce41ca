package hashmap

import (
	"math/bits"
	_ "sync/atomic" // see package atom

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/container/internal/bytype"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/keys"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// A key's order is its hash, and its bucket is the top bits of that. A bucket is only
// a shortcut into the list: a header whose order is those bits. So doubling the buckets
// moves no node; each new one is linked in the middle of its parent when first needed.
//
// An order's low bits say what its header is. A bucket that nobody has linked has order 0.
const (
	linking  = 1 // a bucket that one goroutine is linking; the others use its parent meanwhile
	linked   = 2
	keyKind  = 3
	kindBits = 3

	endOrder = 1<<64 - 1
)

func orderOf[K comparable](key K) uint64 {
	if sched.Enabled && sched.Active() {
		return bits.Reverse64(uint64(any(key).(int)%8)) | keyKind // so that tests can choose buckets and collisions
	}
	return keys.Hash(key)&^7 | keyKind // never endOrder
}

const (
	mostLevels = min(bits.UintSize-6, 40)
	stripes    = 8 - 7*sched.One

	// A stripe looks at the load whenever its count is a multiple of this.
	lookEvery = 8 - 7*sched.One
)

type table[K comparable, V any] struct {
	nodes *nodePool[K, V]
	mask  atom.Uint64 // the top bits that choose a bucket

	// Level 0 has the first bucket. Level n has the 2^(n-1) whose lowest bit that is set
	// is the nth from the top. Each is there before the mask takes it in.
	levels [mostLevels + 1]atom.Pointer[[]header]
	making atom.Int64 // the last level that a writer has set out to make

	counts [stripes]struct {
		_ cpu.CacheLinePad
		atom.Int64
	}
}

func newTable[K comparable, V any]() *table[K, V] {
	t, first := &table[K, V]{nodes: new(nodePool[K, V])}, make([]header, 1)
	if !race.Enabled { // under which a shared pool would order the users of unrelated maps
		t.nodes = new(bytype.Ref[nodePool[K, V]]).Get()
	}
	first[0].link.Store(end.unmarked())
	first[0].order.Store(linked)
	t.levels[0].Store(&first)
	return t
}

// start returns the header of that order's bucket, which may not be linked yet.
func (t *table[K, V]) start(order uint64) (h *header, prefix uint64) {
	prefix = order & t.mask.Load()
	zeros := bits.TrailingZeros64(prefix)
	return &(*t.levels[64-zeros].Load())[prefix>>(zeros&63)>>1], prefix
}

// bucket returns a header that is never removed, shortly before that order.
func (t *table[K, V]) bucket(c *cursor[K, V], order uint64) *header {
	h, prefix := t.start(order)
	if h.order.Load() == prefix|linked {
		return h
	}
	return t.link(c, h, prefix)
}

func (t *table[K, V]) link(c *cursor[K, V], h *header, prefix uint64) *header {
	parent := t.bucket(c, prefix&(prefix-1))
	if !h.order.CompareAndSwap(0, prefix|linking) {
		return parent
	}
	for !t.find(c, parent, prefix|linking, nil, nil).insert(h) {
	}
	h.order.Store(prefix | linked) // only now may a walk start there
	return h
}

// count notes a key that has come or gone, and doubles the buckets at three keys to four.
func (t *table[K, V]) count(c *cursor[K, V], delta int64) {
	if t.counts[c.stripe%stripes].Add(delta)%lookEvery != 0 || delta < 0 {
		return
	}
	mask := t.mask.Load()
	if level := bits.OnesCount64(mask); level < mostLevels && 4*t.len() > 3<<level {
		if t.levels[level+1].Load() == nil {
			// One writer makes the level. The others do too only if that one seems to have stalled.
			if !t.making.CompareAndSwap(int64(level), int64(level+1)) && 2*t.len() <= 3<<level {
				return
			}
			t.levels[level+1].CompareAndSwap(nil, new(make([]header, 1<<level)))
		}
		t.mask.CompareAndSwap(mask, mask>>1|1<<63)
	}
}

func (t *table[K, V]) len() (sum int64) {
	for i := range t.counts {
		sum += t.counts[i].Load()
	}
	return sum
}
