package table

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/keys"
	"github.com/lmcas/lmcas/internal/scratch"
	"github.com/lmcas/lmcas/internal/wait"
)

// A reading is what a direct call has seen of one key, all at one instant.
type reading[K comparable, V, E any] struct {
	root  root
	shape shape // a hint
	hash  uint64

	variable *cell.Var[bucket[K, V, E]]
	spot     spot[E]
	entry    E // if it is there

	rootHead, bucketHead, ownHead cell.Head
}

// read fills in r, and copies the key's bucket to b unless the root has no generation.
// It goes round again only if another call has committed.
func read[K comparable, V, E any](t *typed[K, V, E], key K, r *reading[K, V, E], b *bucket[K, V, E]) {
	for {
		r.rootHead = cell.CopyTo(&t.root, &r.root)
		if r.root.generation == nil {
			keys.Check(key)
			r.spot = spot[E]{}
			return
		}
		r.hash = keys.Hash(&t.hasher, key)
		cell.CopyTo(&r.root.shape.Var, &r.shape)
		var depth uint
		r.variable, depth = locate[bucket[K, V, E]](&r.shape, r.hash)
		r.bucketHead = cell.CopyTo(r.variable, b)
		if !b.tags.hasDepth(depth) {
			continue
		}
		r.spot = b.find(r.hash, key)
		if own := r.spot.own(); own != nil {
			r.ownHead = cell.CopyTo(own, &r.entry)
			if r.variable.Cell.Head() != r.bucketHead { // a transaction may have set the value, and then removed it
				continue
			}
		} else if r.spot.found {
			r.entry = *b.entryAt(r.spot)
		}
		if t.root.Cell.Head() == r.rootHead { // or written the bucket, and then cleared the table
			return
		}
	}
}

// load returns key's entry, and whether there is one.
func load[K comparable, V, E any](t *typed[K, V, E], key K) (e E, ok bool) {
	var r reading[K, V, E]
	var b bucket[K, V, E]
	read(t, key, &r, &b)
	return r.entry, r.spot.found
}

// A Verdict is what is to become of a key.
type Verdict uint8

const (
	Leave Verdict = iota
	Put
	Remove
)

// A Judge gives the verdict on a key, and for Put the value.
type Judge[V any] func(old V, loaded bool) (V, Verdict)

// A Temper says what a Judge may do.
type Temper uint8

const (
	NeverAdds Temper = iota // it leaves an absent key, and need not be asked
	MayAdd
	MayDawdle // that too, and it may take long, or write to other keys
)

// writers are this package's own, so that their drafts are of its types.
var writers scratch.Pool[cell.Writer]

// change is Change for any table and any key.
func change[K comparable, V, E any](t *typed[K, V, E], key K, temper Temper, judge Judge[V]) (old V, loaded bool) {
	item := writers.Get()
	defer cell.Release(item)
	w := &item.Value
	var (
		r       reading[K, V, E]
		value   V
		verdict Verdict
		judged  version[E]

		hasSpread, reread bool // since the last loss
	)
	for losses := 0; ; w.Reset() {
		draft := cell.NewDraft[bucket[K, V, E]](w)
		b := cell.Value[bucket[K, V, E]](draft)
		read(t, key, &r, b)
		if !r.spot.found && temper == NeverAdds {
			return *new(V), false
		}
		if r.root.generation == nil {
			start(t)
			continue
		}
		own := r.spot.own()
		// After Lost, and so under any claim. Otherwise a rival could undo it each time, by adding the key anew.
		if temper == MayDawdle && r.spot.found && own == nil && losses >= patientLosses && !hasSpread {
			hasSpread = true
			spreadInTurn(t, &w.Turn, r.hash)
			continue
		}
		if now := r.version(); !now.known || now != judged {
			old, loaded, judged = *new(V), r.spot.found, now
			if loaded {
				old = unpack[K, V](&r.entry).value
			}
			wrote := false
			if w.Turn.Claiming() {
				wrote = inTurn(&w.Turn, func() { value, verdict = judge(old, loaded) })
			} else {
				value, verdict = judge(old, loaded)
			}
			if wrote && now.known && !reread { // to lose to that write would be to give the claim up
				reread = true
				continue
			}
		}
		if verdict == Leave || verdict == Remove && !loaded {
			return old, loaded
		}

		var room [4]cell.Access
		room[0] = cell.Access{Cell: &r.variable.Cell, Reads: 1, Seen: r.bucketHead, Draft: draft}
		room[1] = cell.Access{Cell: &t.root.Cell, Reads: 1, Seen: r.rootHead}
		n, added := 2, int64(0)
		if own != nil {
			room[n] = cell.Access{Cell: &own.Cell, Reads: 1, Seen: r.ownHead}
			n++
		}
		switch {
		case verdict == Remove:
			b.remove(r.spot)
			added = -1
		case !loaded:
			b.add(r.hash, pack[K, V, E](key, value))
			added = 1
		case own == nil || keys.SignsDiffer(&t.hasher, unpack[K, V](&r.entry).key, key): // a run takes the key from the bucket
			b.replace(r.spot, pack[K, V, E](key, value))
		default:
			room[0].Draft, room[2].Draft = nil, cell.NewDraft[E](w)
			*cell.Value[E](room[2].Draft) = pack[K, V, E](key, value)
		}
		shouldLook := false
		if added != 0 {
			counter, d := r.root.counter(w.Stripe), cell.NewDraft[int64](w)
			count := cell.Value[int64](d)
			room[n] = cell.Access{Cell: &counter.Cell, Reads: 1, Seen: cell.CopyTo(&counter.Var, count), Draft: d}
			n++
			*count += added
			shouldLook = r.root.shouldLook(r.shape.size, r.hash, *count)
		}

		if result := w.Commit(room[:n]); result != cell.Lost {
			if result == cell.MustWake {
				w.WakeWritten(room[:n])
			}
			if shouldLook {
				w.Turn.End() // first: the resizing would stand back for our claim
				tidy(t)
			}
			return old, loaded
		}
		losses++
		hasSpread, reread = false, false
		if added != 0 && !cell.Unchanged(room[n-1:n]) {
			w.Stripe++
			addStripes(t)
		}
		w.Turn.Lost(cell.Words(room[:n], false))
	}
}

// inTurn calls f under a claim, which its writes do not wait for. It reports whether
// any was to the claimed words.
func inTurn(turn *wait.Turn, f func()) (wrote bool) {
	return turn.Watch(f, func(uint64) bool { return true })
}

// spreadInTurn is spread for a call that may have a claim, and must not wait for that.
func spreadInTurn[K comparable, V, E any](t *typed[K, V, E], turn *wait.Turn, hash uint64) {
	if turn.Claiming() {
		inTurn(turn, func() { spread(t, hash) })
	} else {
		spread(t, hash)
	}
}

// A version tells whether a verdict still stands, although its bucket has changed.
type version[E any] struct {
	known bool         // the key is absent, or has a variable of its own
	own   *cell.Var[E] // nil if it is absent
	head  cell.Head
}

func (r *reading[K, V, E]) version() version[E] {
	if own := r.spot.own(); own != nil {
		return version[E]{true, own, r.ownHead}
	}
	return version[E]{known: !r.spot.found}
}

// start gives the table a generation, unless it has one.
func start[K comparable, V, E any](t *typed[K, V, E]) {
	cell.Update(&t.root, func(r *root) bool {
		if r.generation != nil {
			return false
		}
		*r = newRoot(t)
		return true
	})
}

// Clear removes every key, as a direct call.
func (t *Table[K, V]) Clear() {
	if cell.Load(&t.root).generation != nil {
		cell.Store(&t.root, root{})
	}
}

// Estimate returns the number of keys, give or take the writes that it overlaps.
func (t *Table[K, V]) Estimate() int { return int(cell.Load(&t.root).estimate()) }
