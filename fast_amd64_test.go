//go:build !purego && !race && !lmcas_sched

package lmcas

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
	"unsafe"

	"github.com/lmcas/lmcas/internal/escape"
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/testutil"
)

// A twinCase is an operation, and the state in which it finds its words and its group.
type twinCase struct {
	integers [20]Uint64
	pointers [20]Pointer[byte]
	held     map[location]value // by the words that it names
	records  []Record
	flags    uintptr // for swapWords, if it is asWords
	asWords  bool
	helped   bool
}

var twinTargets = []*byte{nil, new(byte), new(byte)}

func drawTwinCase(random *rand.Rand) *twinCase {
	c := &twinCase{held: map[location]value{}, asWords: random.IntN(2) == 0, helped: random.IntN(8) == 0}
	seldom := func() bool { return random.IntN(40) == 0 }
	if c.asWords {
		c.flags = []uintptr{0, checkLast | loadFirst, checkLast | pointerWords}[random.IntN(3)]
	}
	places := random.Perm(len(c.integers))[:2+random.IntN(1+random.IntN(fewRecords-1))]
	if random.IntN(2) == 0 {
		slices.Sort(places)
	}
	checks := 0
	if !c.asWords && random.IntN(3) == 0 {
		checks = random.IntN(len(places))
	}
	for i, place := range places {
		isCheck := i >= len(places)-checks
		word := c.integers[place].location()
		if isCheck || c.flags&pointerWords != 0 || !c.asWords && random.IntN(3) == 0 {
			word = c.pointers[place].location()
		}
		draw := func() value {
			if word.isPointer() {
				return value{pointer: twinTargets[random.IntN(len(twinTargets))]}
			} else if seldom() {
				return value{bits: awkward()[random.IntN(len(awkward()))]}
			}
			return value{bits: random.Uint64()}
		}
		old, new := draw(), draw()
		c.held[word] = old
		if seldom() {
			c.held[word] = draw()
		} else if seldom() {
			c.held[word] = word.marked(ownerMark(7))
		}
		if isCheck {
			new.pointer = unchanged
		} else if c.flags&checkLast != 0 {
			new = old
		}
		c.records = append(c.records, word.change(old, new))
	}
	last := len(places) - checks - 1
	if seldom() {
		c.records[last] = []Record{{}, c.records[0]}[random.IntN(2)]
	}
	return c
}

// run returns what the fast path reported, and what it left in the words.
func (c *twinCase) run(t *testing.T, g *group, assembly bool) (result outcome, words string) {
	for word, v := range c.held {
		word.compareAndSwap(word.load(), v)
	}
	g.helped.Store(c.helped)
	var addresses []unsafe.Pointer
	var old, new []uint64
	for _, r := range c.records {
		a, b := r.unpack()
		addresses, old, new = append(addresses, unsafe.Pointer(r.word.first())), append(old, a.hidden()), append(new, b.hidden())
	}
	if c.flags&checkLast != 0 {
		new = old
	}
	id := proc.Enter()
	switch {
	case c.asWords && assembly:
		result = swapWords(g, &addresses[0], &old[0], &new[0], len(old), c.flags)
	case c.asWords:
		result = swapWordsGo(g, &addresses[0], &old[0], &new[0], len(old), c.flags)
	case assembly:
		result = swapRecords(g, c.records)
	default:
		result = swapRecordsGo(g, c.records)
	}
	id.Leave()
	if result >= met && g.status.Load() == undecided {
		// The assembly marks two neighbours or neither, so it may stop one word earlier.
		for i, r := range g.records[:g.marks] {
			if marked := r.word().load() == r.word().marked(g.owner); marked != (i < int(result-met)) {
				t.Fatalf("it reports %d marks, but word %d has one: %v", result-met, i, marked)
			} else if marked {
				r.word().compareAndSwap(r.word().marked(g.owner), r.value(r.old))
			}
		}
	}
	for i := range c.integers {
		words += fmt.Sprint(c.integers[i].bits.Load(), c.pointers[i].held.Load())
	}
	if result == swapped {
		words += fmt.Sprint(old)
	}
	if result != declined {
		for _, r := range g.records {
			words += fmt.Sprint(r.address, r.old)
		}
	}
	return min(result, met), words
}

func TestAssemblyMatchesItsTwin(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // during a collection it stops to have pointers shaded
	assumeCollector(t, true)
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	own := ownerMark(9)
	g := &group{owner: own, ownerInteger: own.integer(), ownerPointer: proc.Hide(own.pointer())}
	g.useRoom()
	rests, words := []uint32{math.MaxUint32}, newWords(3)
	if testutil.AwaitSections(func() { CompareAndSwap(words[0].Expect(0), words[2].Expect(0)) }) {
		g.thread, _ = kernel.Attach(&descriptorAddress)
		rests = append(rests, 0)
	}
	for _, rest := range rests {
		random, seen := rand.New(rand.NewPCG(3, 4)), map[outcome]int{}
		for range 5000 {
			c := drawTwinCase(random)
			g.rest = rest
			got, gotWords := c.run(t, g, true)
			if got == restarted {
				continue // which only the kernel decides; tests/stopped has it do so
			}
			if want, wantWords := c.run(t, g, false); got != want || gotWords != wantWords {
				t.Fatalf("outcomes %d and %d for %+v:\n%s\n%s", got, want, c, gotWords, wantWords)
			}
			seen[got]++
		}
		if len(seen) != 4 {
			t.Errorf("the cases have only these outcomes: %v", seen)
		}
	}
}

func assumeCollector(t *testing.T, known bool) {
	knownCollector = known
	t.Cleanup(func() { knownCollector = proc.KnownCollector })
}

func TestAssemblyWritesPointersOnlyOnTestedReleases(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	g := &group{rest: math.MaxUint32}
	g.useRoom()
	p, words := new([2]Pointer[int]), newWords(2)
	for known, want := range map[bool]outcome{true: swapped, false: filled} {
		assumeCollector(t, known)
		if got := swapRecords(g, []Record{p[0].Expect(nil), p[1].Expect(nil)}); got != want {
			t.Errorf("known %v: pointers have the outcome %d, not %d", known, got, want)
		}
		if !known {
			rest := g.rest // which the assembly's commit counts down
			if got := g.prepare(); got != swapped || g.rest != rest {
				t.Errorf("Go did not make the swap: its outcome is %d", got)
			}
		}
		if got := swapRecords(g, changeAll(words, 0, 0)); got != swapped {
			t.Errorf("known %v: integers have the outcome %d", known, got)
		}
		target := new(int)
		if !CompareAndSwap(p[0].Change(nil, target), p[1].Expect(nil)) || p[0].Swap(nil) != target {
			t.Errorf("known %v: a swap of pointers is lost", known)
		}
	}
}

// Without the write barrier, the collector could miss a pointer that a swap moves.
func TestAssemblyHasPointersShadedDuringACollection(t *testing.T) {
	assumeCollector(t, true)
	g := &group{rest: math.MaxUint32}
	g.useRoom()
	p := new([2]Pointer[int])
	testutil.Meanwhile(t, runtime.GC)
	for name, swap := range map[string]func() outcome{
		"records": func() outcome { return swapRecords(g, []Record{p[0].Expect(nil), p[1].Expect(nil)}) },
		"words": func() outcome {
			words, values := [2]*Pointer[int]{&p[0], &p[1]}, [2]uint64{}
			return swapWords(g, erased(words[:]), &values[0], &values[0], 2, pointerWords|checkLast)
		},
	} {
		testutil.Eventually(t, "a swap of "+name+" meets a collection", func() bool {
			for range 100_000 {
				if swap() == filled {
					return true
				}
			}
			return false
		})
	}
}

func TestAssemblyLoadsAsItsTwinDoes(t *testing.T) {
	words := newWords(5)
	for i, w := range words {
		w.Store(uint64(i) << 31)
	}
	words[1].Store(escape.Colliding(0))
	words[3] = nil
	for from := range words {
		for to := from; to <= len(words); to++ {
			var got, want [2][5]uint64
			gotOK := loadWords(erased(words[from:to]), &got[0][0], &got[1][0], to-from)
			wantOK := loadWordsGo(erased(words[from:to]), &want[0][0], &want[1][0], to-from)
			if gotOK != wantOK || wantOK && got != want {
				t.Errorf("words %d to %d: %v and %v, not %v and %v", from, to, gotOK, got, wantOK, want)
			}
		}
	}
}
