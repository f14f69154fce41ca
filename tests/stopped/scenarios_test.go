//go:build linux && amd64 && !race && !lmcas_sched && !purego

package stopped

import (
	"fmt"
	"sync/atomic"
	"unsafe"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/escape"
	"github.com/lmcas/lmcas/internal/hook"
)

// counters are some words that always hold one number.
type counters interface {
	add(delta int64) (swapped bool) // one try
	snapshot() int64                // panics if the words differ
	load()                          // of the first word
	nudgeLast(delta int64)          // by a single-word write
	marked() bool                   // whether the first word holds a mark
}

// An operation returns what it has added to the counters.
type operation func(counters) int64

// A scenario is the operation that is stopped. If there is an owner, that is
// stopped first, with its first mark in place, so that the victim has to help.
type scenario struct {
	name          string
	counters      func() counters
	victim, owner operation
}

var scenarios = []scenario{
	{"two integers", newIntegers(0, 8), swap, nil},
	{"integers with neighbours, out of order", newIntegers(3, 0, 1, 8), swap, nil},
	{"pointers", newPointers, swap, nil},
	{"a check", newGuarded, swap, nil},
	{"Update of two", newIntegers(8, 0), update, nil},
	{"Update of a row", newIntegers(0, 1, 2, 3, 4), update, nil},
	{"snapshot of integers", newIntegers(0, 8, 16), snapshot, nil},
	{"snapshot of pointers", newPointers, snapshot, nil},
	{"a snapshot that captures", newIntegers(0, 8), capture, nil},
	{"a load helps a swap", newIntegers(0, 8, 16), load, swap},
	{"a swap helps a swap of pointers", newPointers, swap, swap},
	{"a snapshot helps an Update", newIntegers(0, 8), snapshot, update},
	{"an Update helps a snapshot", newIntegers(0, 8, 16), update, snapshot},
	{"a load undoes a capture", newIntegers(0, 8), load, capture},
}

func swap(c counters) int64 {
	if c.add(1) {
		return 1
	}
	return 0
}

func update(c counters) int64 {
	lmcas.Update(c.(integers), func(values []int64) bool {
		for i := range values {
			values[i]++
		}
		return true
	})
	return 1
}

func snapshot(c counters) int64 { c.snapshot(); return 0 }

// capture takes the general path, because it names a word twice.
func capture(c counters) int64 {
	words := c.(integers)
	integers{words[0], words[1], words[0]}.snapshot()
	return 0
}

func load(c counters) int64 { c.load(); return 0 }

func same[V comparable](values []V) V {
	for _, v := range values {
		if v != values[0] {
			panic(fmt.Sprint("a torn snapshot: ", v, " beside ", values[0]))
		}
	}
	return values[0]
}

const mostWords = 5

type integers []*lmcas.Int64

// newIntegers picks the words from an aligned array.
func newIntegers(places ...int) func() counters {
	return func() counters {
		var c integers
		memory := new([32]lmcas.Int64)
		for _, i := range places {
			c = append(c, &memory[i])
		}
		return c
	}
}

func (c integers) add(delta int64) bool {
	records, v := make([]lmcas.Record, 0, mostWords), c[0].Load()
	for _, w := range c {
		records = append(records, w.Change(v, v+delta))
	}
	return lmcas.CompareAndSwap(records...)
}

func (c integers) snapshot() int64 { return same(lmcas.Snapshot(make([]int64, 0, mostWords), c...)) }

func (c integers) load() { c[0].Load() }

func (c integers) nudgeLast(delta int64) { c[len(c)-1].Add(delta) }

func (c integers) marked() bool {
	first := min(uintptr(unsafe.Pointer(c[0])), uintptr(unsafe.Pointer(c[1])))
	for _, w := range c {
		if uintptr(unsafe.Pointer(w)) == first {
			return uint32(atomic.LoadUint64((*uint64)(unsafe.Pointer(w)))) == uint32(escape.Colliding(0))
		}
	}
	return false
}

// pointers count by pointing into numbers, where each number is its index.
type pointers []*lmcas.Pointer[int64]

var numbers [1 << 16]int64

func newPointers() counters {
	for i := range numbers {
		numbers[i] = int64(i)
	}
	memory := new([32]lmcas.Pointer[int64])
	c := pointers{&memory[0], &memory[8], &memory[9]}
	for _, p := range c {
		p.Store(&numbers[0])
	}
	return c
}

func (c pointers) add(delta int64) bool { return c.addIf(delta) }

func (c pointers) addIf(delta int64, checks ...lmcas.Record) bool {
	old := c[0].Load()
	new := &numbers[uint16(*old+delta)]
	records := append(make([]lmcas.Record, 0, mostWords), c[0].Change(old, new), c[1].Change(old, new), c[2].Change(old, new))
	return lmcas.CompareAndSwap(append(records, checks...)...)
}

func (c pointers) snapshot() int64 {
	return *same(lmcas.SnapshotPointers(make([]*int64, 0, mostWords), c...))
}

func (c pointers) load() { c[0].Load() }

func (c pointers) nudgeLast(delta int64) { c[2].Store(&numbers[uint16(*c[2].Load()+delta)]) }

func (c pointers) marked() bool {
	held := uintptr(atomic.LoadPointer((*unsafe.Pointer)(unsafe.Pointer(c[0]))))
	return held-uintptr(unsafe.Pointer(&numbers)) >= unsafe.Sizeof(numbers)
}

// guarded is pointers whose swaps also check another word, as a transaction's do.
// Each swap first changes that word, so a helper finds the check false.
type guarded struct {
	pointers
	guard *lmcas.Pointer[int64]
	turns *atomic.Uint32
}

func newGuarded() counters {
	return guarded{newPointers().(pointers), new(lmcas.Pointer[int64]), new(atomic.Uint32)}
}

func (c guarded) add(delta int64) bool {
	token := &numbers[uint16(c.turns.Add(1))]
	c.guard.Store(token)
	return c.pointers.addIf(delta, c.guard.Change(token, hook.Unchanged[int64]()))
}

// warmUp outlasts the rest that a processor takes after it has been helped.
func warmUp(private counters, op operation) {
	for range 600 {
		private.add(0)
	}
	for range 10 {
		op(private)
	}
}
