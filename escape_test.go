package lmcas

import (
	"math/rand/v2"
	"testing"

	"github.com/lmcas/lmcas/internal/escape"
	"github.com/lmcas/lmcas/internal/testutil"
)

func emptyEscapes(t *testing.T) {
	escape.Clear()
	t.Cleanup(escape.Clear)
}

func TestFullEscapeTablePanicsAndChangesNothing(t *testing.T) {
	emptyEscapes(t)
	var a, b Uint64
	for n := range uint32(escape.Size) {
		a.Store(escape.Colliding(n))
	}
	held, extra := escape.Colliding(escape.Size-1), escape.Colliding(escape.Size)
	for name, store := range map[string]func(){
		"Store":              func() { a.Store(extra) },
		"Add":                func() { a.Add(extra - held) },
		"CompareAndSwap":     func() { a.CompareAndSwap(held, extra) },
		"CompareAndExchange": func() { a.CompareAndExchange(held, extra) },
		"records":            func() { CompareAndSwap(b.Change(0, 1), a.Change(held, extra)) },
		"Update":             func() { Update([]*Uint64{&b, &a}, func(v []uint64) bool { v[0], v[1] = 1, extra; return true }) },
	} {
		testutil.Panics(t, "lmcas", "escape table is full", store)
		if a.Load() != held || b.Load() != 0 {
			t.Errorf("%s changed a word", name)
		}
	}
	if a.CompareAndSwap(extra, 0) || CompareAndSwap(a.Expect(extra), b.Change(0, 1)) {
		t.Error("matched a value that was never stored")
	}
	if !CompareAndSwap(a.Change(held, 7), b.Change(0, escape.Colliding(3))) || b.Load() != escape.Colliding(3) {
		t.Error("values that have a place no longer work")
	}
}

func TestSwapsThatCannotSucceedTakeNoPlace(t *testing.T) {
	emptyEscapes(t)
	var a, _, b, code Uint64
	var p Pointer[int]
	v, held := escape.Colliding(9), escape.Colliding(10)
	code.Store(held)
	many := changeAll(newWords(200), 0, v)
	for name, swap := range map[string]func() bool{
		"expected by one word":    func() bool { return a.CompareAndSwap(v, 1) || a.CompareAndExchange(v, 1) == v },
		"expected by records":     func() bool { return CompareAndSwap(a.Expect(v), b.Change(v, 1)) },
		"new for one word":        func() bool { return a.CompareAndSwap(1, v) || a.CompareAndExchange(1, v) == 1 },
		"new for one record":      func() bool { return CompareAndSwap(a.Change(1, v)) },
		"another word differs":    func() bool { return CompareAndSwap(a.Change(0, v), b.Expect(1)) },
		"a pointer differs":       func() bool { return CompareAndSwap(a.Change(0, v), p.Expect(new(int))) },
		"an escaped word differs": func() bool { return CompareAndSwap(a.Change(0, v), code.Expect(1)) },
		"a large operation":       func() bool { return CompareAndSwap(append(many, b.Expect(1))...) },
		"an Update refuses":       func() bool { return Update([]*Uint64{&a, &b}, func(x []uint64) bool { x[0] = v; return false }) },
	} {
		if swap() {
			t.Fatalf("%s: swapped", name)
		}
		if _, interned := escape.Lookup(v); interned {
			t.Fatalf("%s: the value took a place", name)
		}
	}
}

func TestRacingWritersAgreeOnCodes(t *testing.T) {
	var codes [2][escape.Size / 2]uint64
	for range testutil.Scale(100) {
		emptyEscapes(t)
		testutil.Parallel(len(codes), func(id int, _ *rand.Rand) {
			for n := range codes[id] {
				codes[id][n] = escape.Intern(escape.Colliding(uint32(n)))
			}
		})
		for n, code := range codes[0] {
			if escape.Decode(code) != escape.Colliding(uint32(n)) || code != codes[1][n] {
				t.Fatalf("value %d has two codes, or a wrong one", n)
			}
		}
	}
}
