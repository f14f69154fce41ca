package lmcas

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/lmcas/lmcas/internal/escape"
	"github.com/lmcas/lmcas/internal/hook"
	"github.com/lmcas/lmcas/internal/testutil"
)

// sizes are on both sides of every threshold.
var sizes = []int{0, 1, 2, 3, 4, 5, fewRecords, fewRecords + 1, 128, 129, 1000, pinnedRecords + 1}

func newWords(n int) []*Uint64 { return newWordsOf[uint64](n) }

func newWordsOf[T Integer](n int) []*Word[T] {
	all, words := make([]Word[T], n), make([]*Word[T], n)
	for i := range words {
		words[i] = &all[i]
	}
	return words
}

func shuffled[T any](s []T) []T {
	s = slices.Clone(s)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(s), func(i, j int) { s[i], s[j] = s[j], s[i] })
	return s
}

func changeAll(words []*Uint64, old, new uint64) []Record {
	var records []Record
	for _, w := range words {
		records = append(records, w.Change(old, new))
	}
	return records
}

func TestAllOrNothing(t *testing.T) {
	for _, n := range sizes {
		for _, words := range [][]*Uint64{newWords(n), shuffled(newWords(n))} {
			records := changeAll(words, 0, 1)
			for i := 0; i < n; i += 1 + n/8 {
				words[i].Store(2)
				if CompareAndSwap(records...) || slices.Contains(Snapshot(nil, words...), 1) {
					t.Fatalf("%d words: took effect though word %d differs", n, i)
				}
				words[i].Store(0)
			}
			if !CompareAndSwap(records...) || slices.Contains(Snapshot(nil, words...), 0) {
				t.Fatalf("%d words: did not take effect", n)
			}
			for i, r := range records {
				if r.word != words[i].location() {
					t.Fatalf("%d words: the caller's slice was reordered", n)
				}
			}
		}
	}
}

func TestKindsMix(t *testing.T) {
	var s struct {
		n Int64
		p Pointer[string]
		u Uint64
		q Pointer[[]int]
	}
	name, list := "name", []int{1}
	records := []Record{s.q.Change(nil, &list), s.n.Change(0, -1), s.u.Expect(0), s.p.Change(nil, &name)}
	if !CompareAndSwap(records...) || CompareAndSwap(records...) {
		t.Fatal("want one success")
	}
	if s.n.Load() != -1 || s.p.Load() != &name || s.u.Load() != 0 || s.q.Load() != &list {
		t.Error("wrong values")
	}
}

func TestMisusePanicsAndChangesNothing(t *testing.T) {
	var a, b Uint64
	var p Pointer[int]
	var noWord *Uint64
	var noPointer *Pointer[int]
	many := newWords(200)
	set := func(v []uint64) bool { v[0] = 1; return true }
	for _, c := range []struct {
		cause string
		f     func()
	}{
		{"twice", func() { CompareAndSwap(a.Change(0, 1), a.Change(0, 1)) }},
		{"twice", func() { CompareAndSwap(a.Change(0, 1), a.Change(1, 2)) }},
		{"twice", func() { CompareAndSwap(a.Change(5, 1), b.Change(0, 1), a.Expect(5)) }},
		{"twice", func() { CompareAndSwap(a.Change(escape.Colliding(77), 1), a.Expect(0)) }},
		{"twice", func() { CompareAndSwap(p.Expect(nil), a.Change(0, 1), p.Change(nil, new(int))) }},
		{"twice", func() { CompareAndSwap(append(changeAll(many, 0, 1), many[3].Expect(0))...) }},
		{"twice", func() { CompareAndSwap(append(changeAll(many[:20], 0, 1), many[19].Expect(0))...) }},
		{"twice", func() { Update([]*Uint64{&a, &b, &a}, set) }},
		{"twice", func() { Update([]*Uint64{&a, &a}, func([]uint64) bool { return false }) }},
		{"records 0 and 2", func() { CompareAndSwap(b.Expect(0), a.Change(0, 1), b.Expect(0)) }},
		{"records 3 and 200", func() { Update(append(many[:200:200], many[3]), set) }},
		{"nil word", func() { (*Bool)(nil).Store(true) }},
		{"nil word", func() { (*Float64)(nil).Add(1) }},
		{"nil word", func() { Snapshot(nil, noWord) }},
		{"nil word", func() { Update([]*Word[int8]{nil}, func([]int8) bool { return true }) }},
		{"nil word", func() { CompareAndSwap(a.Change(0, 1), noWord.Change(0, 1)) }},
		{"nil word", func() { CompareAndSwap(noWord.Expect(0)) }},
		{"nil word", func() { CompareAndSwap(a.Change(0, 1), b.Change(0, 1), noPointer.Expect(nil)) }},
		{"nil word", func() { Update([]*Uint64{&a, nil}, set) }},
		{"nil word", func() { Snapshot(nil, &a, nil) }},
		{"nil word", func() { SnapshotPointers(nil, &p, nil) }},
		{"nil word", func() { noWord.Store(1) }},
		{"nil word", func() { noPointer.Init(nil) }},
		{"nil word", func() { noWord.CompareAndExchange(0, 1) }},
		{"nil word", func() { noPointer.CompareAndSwap(nil, nil) }},
		{"nil word", func() { (*Uint64Pair)(nil).Load() }},
		{"nil word", func() { (*Tagged[int])(nil).Store(nil) }},
		{"zero Record", func() { CompareAndSwap(Record{}) }},
		{"zero Record", func() { CompareAndSwap(Record{}, Record{}) }},
		{"zero Record", func() { CompareAndSwap(a.Change(0, 1), Record{}) }},
		{"nil function", func() { Update([]*Uint64{&a}, nil) }},
		{"MaxRecords", func() { CompareAndSwap(make([]Record, MaxRecords+1)...) }},
		{"MaxRecords", func() { Update(make([]*Uint64, MaxRecords+1), set) }},
		{"MaxRecords", func() { Snapshot(nil, make([]*Uint64, MaxRecords+1)...) }},
	} {
		testutil.Panics(t, "lmcas", c.cause, c.f)
		if slices.Max(Snapshot(nil, append(many, &a, &b)...)) != 0 || p.Load() != nil {
			t.Fatalf("a misuse (%s) changed a word", c.cause)
		}
	}
	if !CompareAndSwap(a.Change(0, 1), b.Change(0, 1), p.Expect(nil)) {
		t.Error("the library does not work afterwards")
	}
}

func TestMaxRecordsIsAllowed(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a million words")
	}
	words := newWords(MaxRecords)
	if !CompareAndSwap(changeAll(words, 0, 1)...) || words[0].Load() != 1 || words[MaxRecords-1].Load() != 1 {
		t.Error("did not take effect")
	}
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	for _, n := range []int{1, 2, 8, 9, 128} {
		for _, words := range [][]*Uint64{newWords(n), shuffled(newWords(n))} {
			records, dst := changeAll(words, 0, 0), make([]uint64, 0, n)
			testutil.NoAllocs(t, "CompareAndSwap", func() { CompareAndSwap(records...) })
			testutil.NoAllocs(t, "Update", func() { Update(words, func([]uint64) bool { return true }) })
			testutil.NoAllocs(t, "Snapshot", func() { Snapshot(dst, words...) })
		}
	}
	w, pair, tagged := newWords(3), new(Uint64Pair), new(Tagged[int])
	testutil.NoAllocs(t, "literal arguments", func() {
		CompareAndSwap(w[2].Change(0, 0), w[0].Expect(0))
		Update([]*Uint64{w[0], w[2]}, func(v []uint64) bool { return v[0] == w[1].Load() })
		pair.Store(pair.Load())
		tagged.Store(nil)
	})
}

func TestCrossedOperationsHaveOneWinner(t *testing.T) {
	testutil.Procs(t, 4)
	pairs := make([]struct{ a, _, b Uint64 }, testutil.Scale(200_000))
	won := [2][]bool{make([]bool, len(pairs)), make([]bool, len(pairs))}
	testutil.Parallel(2, func(id int, _ *rand.Rand) {
		for i := range pairs { // a loser is quicker than a winner, so the two keep meeting
			won[id][i] = CompareAndSwap(pairs[i].a.Change(0, uint64(id)), pairs[i].b.Change(0, uint64(1-id)))
		}
	})
	for i := range pairs {
		if won[0][i] == won[1][i] || won[1][i] != (pairs[i].a.Load() == 1) || won[0][i] != (pairs[i].b.Load() == 1) {
			t.Fatalf("round %d: results %v and %v, values %d and %d", i, won[0][i], won[1][i], pairs[i].a.Load(), pairs[i].b.Load())
		}
	}
}

func TestFailureLeavesAWinnersValues(t *testing.T) {
	testutil.Procs(t, 8)
	w := newWords(5)
	a, b, c := w[4], w[0], w[2] // a comes last, so the loser marks b and c first
	testutil.Meanwhile(t, func() { a.Add(1) })
	testutil.Meanwhile(t, func() { CompareAndSwap(a.Expect(a.Load()), b.Expect(b.Load()), c.Expect(c.Load())) })
	for i := range uint64(testutil.Scale(100_000)) {
		if !CompareAndSwap(b.Change(i, i+1), c.Change(i, i+1)) {
			t.Fatalf("after %d commits: b = %d, c = %d", i, b.Load(), c.Load())
		}
	}
}

// Three values, two of them escaped, go round six words, so every word keeps
// coming back to what a delayed helper expects.
func TestValuesThatReturnAreConserved(t *testing.T) {
	tokens := []uint64{0, 0, escape.Colliding(0), escape.Colliding(0), escape.Colliding(1), escape.Colliding(1)}
	slices.Sort(tokens)
	words := newWords(len(tokens))
	for i, w := range words {
		w.Store(tokens[i])
	}
	testutil.OneProcessor(t)
	procs := []int{16, 3, 1, 8, 2}
	testutil.Parallel(17, func(id int, random *rand.Rand) {
		n := testutil.Scale(20_000)
		for i := range n {
			if id == 0 && i%(n/10) == 0 {
				runtime.GOMAXPROCS(procs[i/(n/10)%len(procs)])
			}
			order := random.Perm(len(words))[:2+random.IntN(3)]
			var records []Record
			first := words[order[0]].Load()
			old := first
			for j := 1; j < len(order); j++ {
				new := words[order[j]].Load()
				records, old = append(records, words[order[j-1]].Change(old, new)), new
			}
			CompareAndSwap(append(records, words[order[len(order)-1]].Change(old, first))...)
			if i%8 == 0 {
				if got := slices.Sorted(slices.Values(Snapshot(nil, words...))); !slices.Equal(got, tokens) {
					t.Errorf("the words hold %x, want %x", got, tokens)
					return
				}
			}
		}
	})
	if !retired.Empty() {
		t.Error("some groups are still retired")
	}
}

// Operations of every size meet on the same words, in any order, with their pools on.
func TestContendedOperationsOfEverySizeLoseNothing(t *testing.T) {
	testutil.Procs(t, 8)
	words := newWords(pinnedRecords + 100)
	added := make([][]uint64, 12)
	testutil.Parallel(len(added), func(id int, random *rand.Rand) {
		added[id] = make([]uint64, len(words))
		n := []int{3, fewRecords + 1, 128, 129, 300, len(words)}[id/2]
		chosen := random.Perm(max(n, 140))[:n]
		var mine []*Uint64
		for _, i := range chosen {
			mine = append(mine, words[i])
		}
		for range max(testutil.Scale(100_000)/n, 3) {
			Update(mine, func(values []uint64) bool {
				for j := range values {
					values[j] += uint64(id + j)
				}
				return true
			})
			for j, i := range chosen {
				added[id][i] += uint64(id + j)
			}
		}
	})
	for i, got := range Snapshot(nil, words...) {
		for id := range added {
			got -= added[id][i]
		}
		if got != 0 {
			t.Fatalf("word %d is off by %d", i, int64(got))
		}
	}
}

// Values that must be escaped take the general path, even in small operations.
func TestOperationsWorkInAndAfterBubbles(t *testing.T) {
	words, calls := newWords(200), 0
	contend := func(*testing.T) {
		var wg sync.WaitGroup
		for _, n := range []int{3, 3, 200} {
			calls += 300
			wg.Go(func() {
				for range 300 {
					Update(words[:n], func(v []uint64) bool { runtime.Gosched(); v[0]++; return true })
				}
			})
		}
		wg.Wait()
	}
	synctest.Test(t, contend)
	contend(t)
	synctest.Test(t, contend)
	if words[0].Load() != uint64(calls) {
		t.Errorf("%d of %d", words[0].Load(), calls)
	}
}

func TestOneHookRecordIsBeyondTheLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a million words")
	}
	words, records := make([]Uint64, MaxRecords+1), make([]Record, 0, MaxRecords+2)
	for i := range MaxRecords {
		records = append(records, words[i].Change(0, 1))
	}
	var flag Pointer[byte]
	last := flag.Change(nil, hook.Uncounted[byte]())
	testutil.Panics(t, "lmcas", "MaxRecords", func() { CompareAndSwap(append(records, words[MaxRecords].Expect(0), last)...) })
	if !CompareAndSwap(append(records, last)...) || flag.Load() == nil || words[MaxRecords-1].Load() != 1 {
		t.Error("did not swap")
	}
}
