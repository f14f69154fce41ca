package table

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/keys"
	"github.com/lmcas/lmcas/internal/txlog"
)

// A visit is a bucket as a run sees it.
type visit[K comparable, V, E any] struct {
	bucket[K, V, E]
	variable *cell.Var[bucket[K, V, E]]
	depth    uint
	shape    shape // a hint
}

// visitHash visits the bucket that covers hash.
func visitHash[K comparable, V, E any](v *visit[K, V, E], h *txlog.Handle, g *generation, hash uint64) {
	if !h.Log().ViewOnly() {
		cell.CopyTo(&g.shape.Var, &v.shape)
		if tryShape(v, h, hash) {
			return
		}
	}
	// The run sees another shape: its own, or that of an earlier instant.
	v.shape = txlog.Get(h, &g.shape.Var)
	if !tryShape(v, h, hash) {
		panic("mcas: a hash table is damaged; was it copied, or its Tx shared?")
	}
}

func tryShape[K comparable, V, E any](v *visit[K, V, E], h *txlog.Handle, hash uint64) bool {
	v.variable, v.depth = locate[bucket[K, V, E]](&v.shape, hash)
	txlog.GetInto(h, v.variable, &v.bucket)
	return v.tags.hasDepth(v.depth)
}

// enter begins a logged call on one key. The hash is of use only if there is a generation.
func enter[K comparable, V, E any](t *typed[K, V, E], h *txlog.Handle, key K) (r root, hash uint64) {
	if l := h.Log(); l.BlamesAny() {
		relieve(t, l, key)
	}
	txlog.GetInto(h, &t.root, &r) // which, unlike Get, has a shortcut for a second read
	if r.generation == nil {
		keys.Check(key)
		return r, 0
	}
	return r, keys.Hash(&t.hasher, key)
}

func get[K comparable, V, E any](t *typed[K, V, E], h *txlog.Handle, key K) (value V, ok bool) {
	r, hash := enter(t, h, key)
	if r.generation == nil {
		return value, false
	}
	e, ok := getEntry(t, h, r.generation, hash, key)
	if ok {
		value = unpack[K, V](&e).value
	}
	return value, ok
}

func getEntry[K comparable, V, E any](t *typed[K, V, E], h *txlog.Handle, g *generation, hash uint64, key K) (e E, ok bool) {
	var v visit[K, V, E]
	visitHash(&v, h, g, hash)
	switch at := v.find(hash, key); {
	case !at.found:
		return e, false
	case at.own() != nil:
		return txlog.Get(h, at.own()), true
	default:
		return *v.entryAt(at), true
	}
}

// Set sets the value for key in a run. A key that is there already stays. If it returns
// a hook, the caller must run that after the commit.
func (t *Table[K, V]) Set(h *txlog.Handle, key K, value V) (hook func()) {
	if isLarge[K, V]() {
		return set(t.large(), h, key, value)
	}
	return set(t.small(), h, key, value)
}

func set[K comparable, V, E any](t *typed[K, V, E], h *txlog.Handle, key K, value V) (hook func()) {
	r, hash := enter(t, h, key)
	if r.generation == nil {
		r = newRoot(t)
		txlog.Set(h, &t.root, r)
		hash = keys.Hash(&t.hasher, key)
	}
	var v visit[K, V, E]
	visitHash(&v, h, r.generation, hash)
	at := v.find(hash, key)
	if own := at.own(); own != nil {
		// The link's key: to read own would be to lose to any other write of the value.
		txlog.Set(h, own, pack[K, V, E](unpack[K, V](v.entryAt(at)).key, value))
		return nil
	}
	if at.found {
		v.replace(at, pack[K, V, E](unpack[K, V](v.entryAt(at)).key, value))
		txlog.Set(h, v.variable, v.bucket)
		return nil
	}
	v.add(hash, pack[K, V, E](key, value))
	txlog.Set(h, v.variable, v.bucket)
	hook = addToCount(t, h, r, v.shape.size, hash, 1)
	if hasGrownLong(&v) && resizeInRun(t, h) {
		return func() { unboxAll(t) }
	}
	return hook
}

// hasGrownLong reports whether the run itself has added many links to the bucket.
func hasGrownLong[K comparable, V, E any](v *visit[K, V, E]) bool {
	links := v.links()
	if links < longChain {
		return false
	}
	committed := cell.Load(v.variable)
	return links-committed.links() >= longChain
}

// Delete removes key in a run, and reports whether it was there. For the hook, see Set.
func (t *Table[K, V]) Delete(h *txlog.Handle, key K) (deleted bool, hook func()) {
	if isLarge[K, V]() {
		return deleteKey(t.large(), h, key)
	}
	return deleteKey(t.small(), h, key)
}

func deleteKey[K comparable, V, E any](t *typed[K, V, E], h *txlog.Handle, key K) (deleted bool, hook func()) {
	r, hash := enter(t, h, key)
	if r.generation == nil {
		return false, nil
	}
	var v visit[K, V, E]
	visitHash(&v, h, r.generation, hash)
	at := v.find(hash, key)
	if !at.found {
		return false, nil
	}
	v.remove(at)
	txlog.Set(h, v.variable, v.bucket)
	return true, addToCount(t, h, r, v.shape.size, hash, -1)
}

// addToCount chooses its stripe by the hash, so that a nested call seldom has the same one.
func addToCount[K comparable, V, E any](t *typed[K, V, E], h *txlog.Handle, r root, s size, hash uint64, added int64) (hook func()) {
	counter := &r.counter(hash >> 48).Var
	count := txlog.Get(h, counter) + added
	txlog.Set(h, counter, count)
	if r.shouldLook(s, hash, count) {
		return func() { tidy(t) }
	}
	return nil
}

func (r root) exactCount(h *txlog.Handle) int64 {
	return r.sum(func(counter *cell.Var[int64]) int64 { return txlog.Get(h, counter) })
}

// Len returns the number of keys in a run.
func (t *Table[K, V]) Len(h *txlog.Handle) int { return int(txlog.Get(h, &t.root).exactCount(h)) }

// ClearIn removes every key in a run. It reads nothing, so no write can defeat it.
func (t *Table[K, V]) ClearIn(h *txlog.Handle) { txlog.Set(h, &t.root, root{}) }
