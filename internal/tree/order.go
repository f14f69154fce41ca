package tree

import (
	"cmp"
	"math"
	"reflect"
	"strings"
	"unsafe" // a K that is known to be an integer is read as one
)

// An Order is how a tree's keys compare.
type Order[K any] struct {
	compare func(a, b K) int
	natural bool // compare is ours, and never panics

	// If integers is set, K is one of 4 or 8 bytes in its natural order. Searches then
	// compare words, with no call; and a torn word does no harm.
	integers bool
	flip     int64 // the top bit, if K is unsigned
}

// By returns the order of a function that is not nil.
func By[K any](compare func(a, b K) int) Order[K] { return Order[K]{compare: compare} }

// Natural returns the order of cmp.Compare.
func Natural[K cmp.Ordered]() Order[K] {
	o := Order[K]{compare: cmp.Compare[K], natural: true}
	switch reflect.TypeFor[K]().Kind() {
	case reflect.Int, reflect.Int32, reflect.Int64:
		o.integers = true
	case reflect.Uint, reflect.Uint32, reflect.Uint64, reflect.Uintptr:
		o.integers, o.flip = true, math.MinInt64
	}
	if onePass, ok := any(strings.Compare).(func(a, b K) int); ok {
		o.compare = onePass
	}
	return o
}

// word returns an integer key as a number that sorts as the key does.
func word[K any](key K, flip int64) int64 {
	if unsafe.Sizeof(key) == 4 {
		return int64(*(*int32)(unsafe.Pointer(&key))) ^ flip
	}
	return *(*int64)(unsafe.Pointer(&key)) ^ flip
}

// countWords returns how many items are at most key. Each starts with an integer K. It does
// not branch on what it finds, which could not be predicted.
func countWords[K, Item any](items []Item, key K, flip int64) (count int) {
	want := word(key, flip)
	for n := len(items) + 1; n > 1; { // the answer is one of the n numbers from count on
		half := n >> 1
		last := (*K)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(items)), (count+half-1)*int(unsafe.Sizeof(items[0]))))
		count += half & -oneIf(word(*last, flip) <= want)
		n -= half
	}
	return count
}

// searchWords returns how many items are less than key, and whether the next is equal.
func searchWords[K, Item any](items []Item, key K, flip int64) (at int, found bool) {
	at = countWords(items, key, flip)
	found = at > 0 && word(*(*K)(unsafe.Pointer(&items[at-1])), 0) == word(key, 0)
	return at - oneIf(found), found
}

func oneIf(condition bool) (n int) {
	if condition {
		n = 1
	}
	return n
}

// A target is what a search is for.
type target[K any] struct {
	key  K // unless it is an end
	side side
}

type side uint8

const (
	onKey side = iota
	justAbove
	justBelow
	lowEnd
	highEnd
)

// passes is the number below which a bound's comparison with the target's key must be, for
// the target to belong on its upper side.
func (to *target[K]) passes() int { return oneIf(to.side != justBelow) }

// reaches reports whether a target that has a key belongs on the upper side of a bound.
func (o *Order[K]) reaches(to target[K], bound K) bool { return o.compare(bound, to.key) < to.passes() }

// copyBits is an assignment that also copies padding, for sameBits.
func copyBits[T any](to, from *T) { copy(unsafe.Slice(to, 1), unsafe.Slice(from, 1)) }

// sameBits reports whether two values are copies of each other. Equal ones need not be.
func sameBits[T any](a, b *T) bool {
	size := unsafe.Sizeof(*a)
	return unsafe.String((*byte)(unsafe.Pointer(a)), size) == unsafe.String((*byte)(unsafe.Pointer(b)), size)
}
