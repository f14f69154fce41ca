package lmcas

import (
	"math/rand/v2"
	"testing"

	"github.com/lmcas/lmcas/internal/probe"
	"github.com/lmcas/lmcas/internal/testutil"
)

func emptyEscapes(t *testing.T) {
	clear(escapes[:])
	t.Cleanup(func() { clear(escapes[:]) })
}

func TestFullEscapeTablePanicsAndChangesNothing(t *testing.T) {
	emptyEscapes(t)
	var a, b Uint64
	for n := range uint32(escapeSize) {
		a.Store(probe.Colliding(n))
	}
	held, extra := probe.Colliding(escapeSize-1), probe.Colliding(escapeSize)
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
	if !CompareAndSwap(a.Change(held, 7), b.Change(0, probe.Colliding(3))) || b.Load() != probe.Colliding(3) {
		t.Error("values that have a place no longer work")
	}
}

func TestExpectedValuesTakeNoPlace(t *testing.T) {
	emptyEscapes(t)
	var a, b Uint64
	v := probe.Colliding(9)
	a.CompareAndSwap(v, 1)
	a.CompareAndExchange(v, 1)
	CompareAndSwap(a.Expect(v), b.Change(v, 1))
	if _, interned := encodeOld(v); interned {
		t.Error("an expected value was interned")
	}
}

func TestRacingWritersAgreeOnCodes(t *testing.T) {
	var codes [2][escapeSize / 2]uint64
	for range testutil.Scale(100) {
		emptyEscapes(t)
		testutil.Parallel(len(codes), func(id int, _ *rand.Rand) {
			for n := range codes[id] {
				codes[id][n] = encodeNew(probe.Colliding(uint32(n)))
			}
		})
		for n, code := range codes[0] {
			if decode(code) != probe.Colliding(uint32(n)) || code != codes[1][n] {
				t.Fatalf("value %d has two codes, or a wrong one", n)
			}
		}
	}
}
