package lmcas

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lmcas/lmcas/internal/escape"
	"github.com/lmcas/lmcas/internal/testutil"
)

func TestNarrowWordsWrapAsTheirTypesDo(t *testing.T) {
	var a, b Word[int8]
	var u Word[uint8]
	a.Store(127)
	if a.Add(1) != -128 || u.Add(255) != 255 || u.Add(2) != 1 || !a.CompareAndSwap(-128, -1) {
		t.Fatalf("they hold %d and %d", a.Load(), u.Load())
	}
	for _, words := range [][]*Word[int8]{{&a, &b}, append(newWordsOf[int8](200), &a, &b)} {
		Update(words, func(v []int8) bool { v[len(v)-2]--; v[len(v)-1] += 100; return cap(v) == len(words) })
	}
	if got := Snapshot([]int8{9}, &a, &b); got[0] != 9 || got[1] != -3 || got[2] != -56 || !CompareAndSwap(a.Expect(-3), b.Expect(-56), u.Expect(1)) {
		t.Errorf("after two Updates: %v", got)
	}
	words, dst := newWordsOf[int8](128), make([]int8, 0, 128)
	testutil.NoAllocs(t, "narrow words", func() { Update(words, func([]int8) bool { return true }); Snapshot(dst, words...) })
}

func TestBool(t *testing.T) {
	var a, b Bool
	if a.Load() || a.Swap(true) || !a.Load() || a.CompareAndSwap(false, false) || !a.CompareAndSwap(true, false) {
		t.Error("a single-word method is wrong")
	}
	b.Store(true)
	if CompareAndSwap(a.Change(false, true), b.Expect(false)) || !CompareAndSwap(a.Change(false, true), b.Change(true, false)) || !a.Load() || b.Load() {
		t.Error("a swap is wrong")
	}
}

func TestFloat64ComparesBits(t *testing.T) {
	var f Float64
	var b Bool
	values := []float64{0, math.Copysign(0, -1), 1.5, math.NaN(), math.Inf(1), math.Float64frombits(escape.Colliding(3))}
	for i, x := range values {
		for j, y := range values {
			f.Store(x)
			if f.CompareAndSwap(y, x) != (i == j) || CompareAndSwap(f.Expect(y), b.Expect(false)) != (i == j) ||
				!CompareAndSwap(f.Change(x, y), b.Expect(false)) || math.Float64bits(f.Swap(x)) != math.Float64bits(y) {
				t.Errorf("wrong for %v and %v", x, y)
			}
		}
	}
}

func TestFloat64AddsLoseNothing(t *testing.T) {
	var f Float64
	n := testutil.Scale(50_000)
	testutil.Parallel(4, func(int, *rand.Rand) {
		for range n {
			f.Add(0.25)
		}
	})
	if got := f.Add(0.5); got != float64(n)+0.5 || f.Load() != got {
		t.Errorf("the sum is %v", got)
	}
}
