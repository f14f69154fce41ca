package hashmap

import (
	"math/rand/v2"
	"sync/atomic"
	"unsafe" // hazard pointers protect links, which are untyped

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// A nodePool is the hazard pointers and spare nodes that all maps of one type share.
// The zero value is ready. Under -race it recycles nothing.
type nodePool[K comparable, V any] struct {
	setting atomic.Pointer[setting]
	locals  proc.Table[local[K, V]]

	// era rises between a node's leaving a list and its next use: once for a whole batch.
	era atom.Uint64
}

type setting struct {
	domain  *hp.Domain  // which has no timer: a retired node holds nothing of the user's
	recycle func(*byte) // bound once, since binding allocates
}

// mostCached is how many nodes a processor keeps: a few of the domain's batches.
const mostCached = 512 - 508*sched.One

type local[K comparable, V any] struct {
	_      cpu.CacheLinePad
	cursor cursor[K, V] // which the holder of the id lends, and the borrower gives back from anywhere
	free   [mostCached]*node[K, V]
	cached int
	fresh  bool // some of them have come since the era last rose
	_      cpu.CacheLinePad
}

// A cursor is the two hazard pointers of a walk. A processor's stay acquired, and
// set, between walks.
type cursor[K comparable, V any] struct {
	holders [2]hp.Holder[byte]
	stripe  uint
	lent    atom.Uint64
	ready   bool
	passing bool // it is for one walk, because the processor's was in use
}

func (p *nodePool[K, V]) settings() *setting {
	if p.setting.Load() == nil {
		options := []hp.Option{hp.WithMaxDelay(0), hp.WithFullFences()} // it retires about as often as it protects
		if sched.Enabled {
			options = append(options, hp.WithThreshold(1, 0)) // recycle as early as is legal
		}
		p.setting.CompareAndSwap(nil, &setting{hp.NewDomain(options...), func(n *byte) { p.put((*node[K, V])(unsafe.Pointer(n))) }})
	}
	return p.setting.Load()
}

func (p *nodePool[K, V]) cursor() *cursor[K, V] {
	if !race.Enabled {
		id := proc.Enter()
		if l := p.locals.At(id); l != nil && l.cursor.lent.Load() == 0 && l.cursor.ready {
			atom.StoreRelease(&l.cursor.lent, 1)
			id.Leave()
			return &l.cursor
		}
		id.Leave()
	}
	return p.newCursor()
}

func (p *nodePool[K, V]) newCursor() (c *cursor[K, V]) {
	if !race.Enabled {
		l, id := p.locals.Enter()
		if l.cursor.lent.Load() == 0 && !l.cursor.ready {
			c, l.cursor.stripe, l.cursor.ready = &l.cursor, uint(id), true
			atom.StoreRelease(&c.lent, 1)
		}
		id.Leave()
	}
	if c == nil {
		c = &cursor[K, V]{stripe: rand.Uint(), passing: true}
	}
	for i := range c.holders {
		c.holders[i] = hp.Acquire[byte](p.settings().domain)
	}
	return c
}

func (c *cursor[K, V]) release() {
	if c.passing {
		c.releaseHolders()
	} else {
		atom.StoreRelease(&c.lent, 0) // after all of the walk's accesses
	}
}

func (c *cursor[K, V]) releaseHolders() {
	c.holders[0].Release()
	c.holders[1].Release()
}

func (p *nodePool[K, V]) retire(n *node[K, V]) {
	if !race.Enabled {
		s := p.settings()
		hp.Retire(s.domain, n.unmarked(), s.recycle)
	}
}

func (p *nodePool[K, V]) get() (n *node[K, V]) {
	if !race.Enabled {
		l, id := p.locals.Enter()
		if l.cached > 0 {
			if l.fresh {
				p.era.Add(1)
			}
			l.cached, l.fresh = l.cached-1, false
			n, l.free[l.cached] = l.free[l.cached], nil
		}
		id.Leave()
	}
	if n == nil {
		return new(node[K, V])
	}
	sched.Unpoison(marked(n.unmarked()))
	return n
}

// put takes a node that nobody can reach.
func (p *nodePool[K, V]) put(n *node[K, V]) {
	if race.Enabled {
		return
	}
	if n.entry.Load() != nil { // it was never in the list
		n.entry.Store(nil)
		n.link.Store(nil)
	}
	sched.Poison(marked(n.unmarked())) // an address that only find names
	l, id := p.locals.Enter()
	if l.cached < mostCached {
		l.free[l.cached] = n
		l.cached, l.fresh = l.cached+1, true
	}
	id.Leave()
}
