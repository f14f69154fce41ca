package lmcas

import (
	"math/rand/v2"
	"testing"

	"github.com/lmcas/lmcas/internal/testutil"
)

// checkPair is the one table that every architecture and build must agree on.
func checkPair(t *testing.T, p *Uint64Pair, a, b uint64) {
	p.Store(a, b)
	for _, c := range []struct {
		old1, old2 uint64
		swapped    bool
	}{{^a, b, false}, {a, ^b, false}, {^a, ^b, false}, {a ^ 1<<63, b, false}, {a, b ^ 1<<40, false}, {a, b, true}} {
		if p.CompareAndSwap(c.old1, c.old2, b, ^a) != c.swapped {
			t.Fatalf("holding (%#x, %#x): want %v for (%#x, %#x)", a, b, c.swapped, c.old1, c.old2)
		}
	}
	if v1, v2 := p.Swap(a, b); v1 != b || v2 != ^a {
		t.Fatalf("Swap returned (%#x, %#x), want (%#x, %#x)", v1, v2, b, ^a)
	}
	if v1, v2 := p.Load(); v1 != a || v2 != b {
		t.Fatalf("Load returned (%#x, %#x), want (%#x, %#x)", v1, v2, a, b)
	}
}

func TestPairHoldsEveryValue(t *testing.T) {
	for _, a := range awkward() {
		for _, b := range awkward() {
			checkPair(t, new(Uint64Pair), a, b)
		}
	}
}

type placed struct {
	before uint64
	pair   Uint64Pair
	after  *int
}

var globalPairs [2]placed

func TestPairWorksAnywhere(t *testing.T) {
	check := func(p *placed) {
		checkPair(t, &p.pair, 1, 2)
		if p.before != 0 || p.after != nil {
			t.Fatal("a neighbouring field changed")
		}
	}
	for n := 1; n <= 2000; n++ {
		s := make([]placed, n)
		check(&s[0])
		check(&s[n-1])
	}
	check(&globalPairs[0])
	check(&globalPairs[1])

	var grow func(depth uint64)
	grow = func(depth uint64) {
		var local placed
		check(&local)
		local.pair.Store(depth, ^depth)
		if depth < 2000 {
			grow(depth + 1)
		}
		if v1, v2 := local.pair.Load(); v1 != depth || v2 != ^depth {
			t.Fatalf("at depth %d the pair became (%d, %d)", depth, v1, v2)
		}
	}
	grow(0)
}

// Under an emulator, only a reader beside a writer that does nothing else shows a split load.
func TestLoadsOfTwoNeighboursAreNeverTorn(t *testing.T) {
	testutil.Procs(t, 2)
	var p Uint64Pair
	words, n := newWords(2), uint64(0)
	testutil.Meanwhile(t, func() {
		for range 100 {
			p.CompareAndSwap(n, n, n+1, n+1)
			CompareAndSwap(words[0].Change(n, n+1), words[1].Change(n, n+1))
			n++
		}
	})
	for i := range testutil.Scale(2_000_000) {
		a, b := p.Load()
		if v := Snapshot(make([]uint64, 0, 2), words[i%2], words[1-i%2]); a != b || v[0] != v[1] {
			t.Fatalf("a pair holds %d and %d, and a snapshot %v", a, b, v)
		}
	}
}

func TestPairIsNeverTorn(t *testing.T) {
	testutil.Procs(t, 6)
	var p Uint64Pair
	p.Store(0, ^uint64(0))
	testutil.Parallel(6, func(id int, random *rand.Rand) {
		for range testutil.Scale(200_000) {
			n := random.Uint64N(4)
			v1, v2 := n, ^n
			switch id % 3 {
			case 0:
				v1, v2 = p.Swap(n, ^n)
			case 1:
				v1, v2 = p.Load()
			default:
				if p.CompareAndSwap(n, ^(n + 1), 0, 0) {
					v2 = ^(n + 1)
				}
			}
			if v1 != ^v2 {
				t.Errorf("torn pair (%#x, %#x)", v1, v2)
				return
			}
		}
	})
}
