//go:build !purego && !race && !lmcas_sched

package lmcas

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lmcas/lmcas/internal/machine"
)

// sortedByRank returns what sortMany makes of records at those addresses, which need not exist.
func sortedByRank(addresses []uint64, marks int, found uint32) (records []record, ok bool) {
	g := &group{marks: marks, preparation: preparation{found: found}}
	g.useRoom()
	g.records = g.records[:len(addresses)]
	for i, address := range addresses {
		g.records[i] = record{address: address, old: address + 1, new: address + 2}
	}
	return g.records, g.sortMany()
}

func TestRankSortsAsTheGeneralPathDoes(t *testing.T) {
	for n := fewRecords + 1; n <= roomRecords; n++ {
		addresses := make([]uint64, n)
		for i, place := range rand.Perm(n) {
			addresses[i] = 1<<40 + uint64(place)<<(3+n%25) + rand.Uint64N(2) // of both kinds
		}
		for _, c := range []struct {
			marks, sorted int
			found         uint32
		}{{n, n, 0}, {n - 1, n - 1, 0}, {n - 1, n, checkLast}} {
			got, ok := sortedByRank(addresses, c.marks, c.found)
			want := make([]record, n)
			for i, address := range addresses {
				want[i] = record{address: address, old: address + 1, new: address + 2}
			}
			if machine.HasRank {
				slices.SortFunc(want[:c.sorted], func(a, b record) int { return cmp.Compare(a.order(), b.order()) })
			}
			if ok != machine.HasRank || !slices.Equal(got, want) {
				t.Fatalf("%d records, %+v: %v, %v", n, c, ok, got)
			}
		}
	}
}

func TestRankRefusesWordsThatAreRepeatedOrFarApart(t *testing.T) {
	const first, n = 1 << 40, 20
	for last, want := range map[uint64]bool{
		first: false, first + 8: false,
		first + 1<<34 - 8: true, first + 1<<34: false,
		first - 1<<34: true, first - 1<<34 - 8: false,
		first + 1<<35 - 8: false,
	} {
		addresses := make([]uint64, n)
		for i := range addresses {
			addresses[i] = first + 8*uint64(i)
		}
		addresses[n-1] = last
		if _, ok := sortedByRank(addresses, n, 0); ok != (want && machine.HasRank) {
			t.Errorf("a word %d bytes from the first: sorted is %v", int64(last-first), ok)
		}
	}
}

func TestManyWordsInAnyOrderStayOnTheFastPath(t *testing.T) {
	g := &group{rest: 1 << 20}
	g.useRoom()
	words := newWords(roomRecords)
	rand.Shuffle(len(words), func(i, j int) { words[i], words[j] = words[j], words[i] })
	want := map[bool]outcome{true: swapped, false: declined}[machine.HasRank]
	if got := swapRecords(g, changeAll(words, 0, 0)); got != filled || g.prepare() != want {
		t.Errorf("the assembly's outcome is %d", got)
	}
	// One that differs may also name a word twice, which must panic.
	if got := swapRecords(g, changeAll(words, 1, 2)); got != declined {
		t.Errorf("with wrong values, its outcome is %d", got)
	}
}
