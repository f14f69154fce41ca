package lmcas

import (
	"math"
	"math/rand/v2"
	"testing"
	"unsafe"

	"github.com/lmcas/lmcas/internal/escape"
	"github.com/lmcas/lmcas/internal/testutil"
)

// awkward returns values at the edges, values that look like a mark or an escape
// code, and one that only passes the filter.
func awkward() []uint64 {
	return []uint64{
		0, 1, 1 << 32, 1 << 63, math.MaxUint64, math.MaxInt64,
		escape.Colliding(0), escape.Colliding(1), escape.Colliding(1 << 10), escape.Colliding(1 << 23), escape.Colliding(1<<24 - 1),
		escape.R ^ 1<<35,
	}
}

func TestSizes(t *testing.T) {
	if got := unsafe.Sizeof(Uint64{}); got != 8 || unsafe.Sizeof(Word[int8]{}) != 8 {
		t.Errorf("a Word is %d bytes", got)
	}
	if got := unsafe.Sizeof(Pointer[int]{}); got != unsafe.Sizeof(uintptr(0)) {
		t.Errorf("a Pointer is %d bytes", got)
	}
}

func TestWordHoldsEveryValue(t *testing.T) {
	type celsius int64
	t.Run("uint64", testWordHoldsEveryValue[uint64])
	t.Run("int64", testWordHoldsEveryValue[int64])
	t.Run("int", testWordHoldsEveryValue[int])
	t.Run("int8", testWordHoldsEveryValue[int8])
	t.Run("int32", testWordHoldsEveryValue[int32])
	t.Run("uint16", testWordHoldsEveryValue[uint16])
	t.Run("uint32", testWordHoldsEveryValue[uint32])
	t.Run("uintptr", testWordHoldsEveryValue[uintptr])
	t.Run("named", testWordHoldsEveryValue[celsius])
}

func testWordHoldsEveryValue[T Integer](t *testing.T) {
	var words [4]Word[T]
	w, near, far := &words[0], &words[1], &words[3]
	if !w.location().pairsWith(near.location()) {
		w, near = near, &words[2]
	}
	other := T(uint64(1) << (unsafe.Sizeof(T(0))*8 - 2)) // leaves a 64-bit value's low bits alone
	// Each takes w from a to b, and reports whether it returned what it should.
	methods := map[string]func(a, b T) bool{
		"Store":              func(a, b T) bool { w.Store(b); return true },
		"Swap":               func(a, b T) bool { return w.Swap(b) == a },
		"Add":                func(a, b T) bool { return w.Add(b-a) == b },
		"Or, And":            func(a, b T) bool { return w.Or(b) == a && w.And(b) == a|b },
		"CompareAndSwap":     func(a, b T) bool { return !w.CompareAndSwap(a^other, b) && w.CompareAndSwap(a, b) },
		"CompareAndExchange": func(a, b T) bool { return w.CompareAndExchange(a+1, b) == a && w.CompareAndExchange(a, b) == a },
		"one record":         func(a, b T) bool { return CompareAndSwap(w.Expect(a)) && CompareAndSwap(w.Change(a, b)) },
		"adjacent": func(a, b T) bool {
			return CompareAndSwap(w.Change(a, b), near.Change(near.Load(), a)) && near.Load() == a
		},
		"apart": func(a, b T) bool { return CompareAndSwap(far.Change(far.Load(), a), w.Change(a, b)) && far.Load() == a },
		"mismatch": func(a, b T) bool {
			return !CompareAndSwap(w.Change(a^other, b), far.Expect(far.Load())) && w.Swap(b) == a
		},
		"Update": func(a, b T) bool {
			return Update([]*Word[T]{far, w}, func(v []T) bool { ok := v[1] == a; v[1] = b; return ok })
		},
	}
	for name, method := range methods {
		for _, a := range awkward() {
			for _, b := range awkward() {
				w.Store(T(a))
				if !method(T(a), T(b)) || w.Load() != T(b) || Snapshot(nil, far, w)[1] != T(b) ||
					Snapshot(nil, near, w)[1] != T(b) || Snapshot(nil, w, near)[0] != T(b) {
					t.Fatalf("%s from %#x to %#x: wrong result, or the word holds %#x", name, a, b, w.Load())
				}
			}
		}
	}
}

func TestSingleWordWritesLoseNothingAmongGroups(t *testing.T) {
	testutil.Procs(t, 8)
	const writers = 8
	n := testutil.Scale(40_000)
	var words [3]Uint64
	w, other := &words[0], &words[2]
	start := escape.Colliding(5) - uint64(n) // counts through a colliding value
	w.Store(start)
	testutil.Parallel(writers, func(id int, _ *rand.Rand) {
		for range n {
			switch id % 4 {
			case 0:
				w.Add(1)
			case 1:
				for v := w.Load(); !w.CompareAndSwap(v, v+1); {
					v = w.Load()
				}
			case 2:
				for v, seen := uint64(0), w.Load(); v != seen; seen = w.CompareAndExchange(v, v+1) {
					v = seen
				}
			default:
				Update([]*Uint64{w, other}, func(v []uint64) bool { v[0]++; v[1]++; return true })
			}
		}
	})
	if got := w.Load() - start; got != uint64(writers*n) || other.Load() != uint64(2*n) {
		t.Errorf("counted %d and %d, want %d and %d", got, other.Load(), writers*n, 2*n)
	}
}
