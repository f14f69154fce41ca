package table

import (
	"math/bits"
	"unsafe" // an E is an entry or a pointer to one, which its size tells

	"github.com/lmcas/lmcas/internal/cell"
)

type entry[K comparable, V any] struct {
	key   K
	value V
}

// A largeEntry points to an entry, which never changes. Both kinds of bucket are compiled
// for every K and V, and with no type here, all tables share the code for this kind's variables.
type largeEntry = unsafe.Pointer

// isLarge is constant for each type. Throughout the package, E is a largeEntry if it is true,
// and otherwise an entry.
func isLarge[K comparable, V any]() bool { return unsafe.Sizeof(entry[K, V]{}) > largestInSlot }

func unpack[K comparable, V, E any](e *E) *entry[K, V] {
	if unsafe.Sizeof(entry[K, V]{}) > largestInSlot {
		return *(**entry[K, V])(unsafe.Pointer(e))
	}
	return (*entry[K, V])(unsafe.Pointer(e))
}

func pack[K comparable, V, E any](key K, value V) (e E) {
	if unsafe.Sizeof(entry[K, V]{}) > largestInSlot {
		*(**entry[K, V])(unsafe.Pointer(&e)) = &entry[K, V]{key, value}
	} else {
		*(*entry[K, V])(unsafe.Pointer(&e)) = entry[K, V]{key, value}
	}
	return e
}

// A bucket is the value of a bucket's variable. The zero bucket is dead.
type bucket[K comparable, V, E any] struct {
	_ [0]func() // spares the compiler a function to compare each type that holds one
	header[E]
	slots [slotCount]E // zero where they are vacant
}

type header[E any] struct {
	tags  tags
	chain *link[E]
}

func emptyBucket[K comparable, V, E any](depth uint) bucket[K, V, E] {
	return bucket[K, V, E]{header: header[E]{tags: emptyAt(depth)}}
}

// A link never changes once its bucket has been written.
type link[E any] struct {
	next *link[E]
	hash uint64

	// If own is not nil, it holds the entry, and only the key of this one is set.
	// Its zeros have the same signs as those of own's key.
	own   *cell.Var[E]
	entry E
}

// A tags has a byte for each slot, which is 0 if that is vacant, and otherwise seven bits
// of the hash under a 1. Its top byte is the depth plus one.
type tags uint64

const (
	lowBits  = (1<<(8*slotCount) - 1) / 0xFF
	highBits = lowBits << 7
)

func emptyAt(depth uint) tags { return tags(depth+1) << 56 }

func (t tags) hasDepth(depth uint) bool { return uint(t>>56) == depth+1 }

// covers reports whether the bucket of that index, which has these tags, is the one for hash.
func (t tags) covers(index, hash uint64) bool {
	return t != 0 && hash&(1<<((t>>56-1)&63)-1) == index
}

func tagOf(hash uint64) uint64 { return hash>>57 | 0x80 }

// A slotSet has the top bit of a byte for each slot in it.
type slotSet uint64

func (s slotSet) first() int    { return bits.TrailingZeros64(uint64(s)) / 8 }
func (s slotSet) rest() slotSet { return s & (s - 1) }

func (t tags) taken() slotSet  { return slotSet(t & highBits) }
func (t tags) vacant() slotSet { return slotSet(^t & highBits) }

// matching returns the slots that have that hash's tag, and now and then another that is taken.
func (t tags) matching(hash uint64) slotSet {
	differences := uint64(t) ^ tagOf(hash)*lowBits
	return slotSet((differences - lowBits) &^ differences & highBits)
}

// A spot is where a key is in a bucket.
type spot[E any] struct {
	found bool
	link  *link[E] // or nil, if it is in a slot
	slot  int
}

// own returns the entry's own variable, or nil.
func (s spot[E]) own() *cell.Var[E] {
	if s.link == nil {
		return nil
	}
	return s.link.own
}

func (b *bucket[K, V, E]) find(hash uint64, key K) spot[E] {
	for s := b.tags.matching(hash); s != 0; s = s.rest() {
		if unpack[K, V](&b.slots[s.first()]).key == key {
			return spot[E]{found: true, slot: s.first()}
		}
	}
	if l := findLink[K, V](b.chain, hash, key); l != nil {
		return spot[E]{found: true, link: l}
	}
	return spot[E]{}
}

// entryAt returns an entry that was found, or only its key if it has a variable of its own.
func (b *bucket[K, V, E]) entryAt(at spot[E]) *E {
	if at.link != nil {
		return &at.link.entry
	}
	return &b.slots[at.slot]
}

func findLink[K comparable, V, E any](l *link[E], hash uint64, key K) *link[E] {
	for l != nil && (l.hash != hash || unpack[K, V](&l.entry).key != key) {
		l = l.next
	}
	return l
}

// isNaN reports whether a key differs from itself. Such a key cannot be found, or hashed
// to the same value again. So it stays in a link, which remembers its hash.
func isNaN[K comparable](key K) bool {
	same := key
	return key != same
}

// add puts in an entry whose key is absent.
func (b *bucket[K, V, E]) add(hash uint64, e E) {
	vacant := b.tags.vacant()
	if vacant == 0 || isNaN(unpack[K, V](&e).key) {
		b.chain = &link[E]{next: b.chain, hash: hash, entry: e}
		return
	}
	b.occupy(vacant.first(), hash, e)
}

func (b *bucket[K, V, E]) occupy(slot int, hash uint64, e E) {
	b.slots[slot] = e
	b.tags |= tags(tagOf(hash)) << (8 * slot & 63)
}

// adopt adds the entry of another chain's link.
func (b *bucket[K, V, E]) adopt(l *link[E]) {
	if l.own == nil {
		b.add(l.hash, l.entry)
	} else {
		b.chain = &link[E]{b.chain, l.hash, l.own, l.entry}
	}
}

// replace changes an entry. If that had a variable of its own, it loses it.
func (b *bucket[K, V, E]) replace(at spot[E], e E) {
	if at.link == nil {
		b.slots[at.slot] = e
		return
	}
	b.unlink(at.link)
	b.add(at.link.hash, e)
}

// remove changes no slot but the entry's, unless that is in a link.
func (b *bucket[K, V, E]) remove(at spot[E]) {
	if at.link != nil {
		b.unlink(at.link)
		return
	}
	b.vacate(at.slot)
	if first := b.chain; first != nil && first.own == nil && !isNaN(unpack[K, V](&first.entry).key) {
		b.chain = first.next
		b.occupy(at.slot, first.hash, first.entry)
	}
}

func (b *bucket[K, V, E]) vacate(slot int) {
	var none E
	b.slots[slot] = none
	b.tags &^= 0xFF << (8 * slot & 63)
}

// unlink takes a link out of the chain, by adding those before it anew.
func (b *bucket[K, V, E]) unlink(unwanted *link[E]) {
	l := b.chain
	for b.chain = unwanted.next; l != unwanted; l = l.next {
		b.adopt(l)
	}
}

func (b *bucket[K, V, E]) isEmpty() bool { return b.tags.taken() == 0 && b.chain == nil }

func (b *bucket[K, V, E]) links() (n int) {
	for l := b.chain; l != nil; l = l.next {
		n++
	}
	return n
}
