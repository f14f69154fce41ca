package workload

import (
	"fmt"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/bench/harris"
)

// In these, an operation loads k words on separate cache lines and adds one to each.

func sizeCases(grid Grid) (cases []Case) {
	for _, k := range grid.Sizes {
		c := Case{Name: fmt.Sprint(k, " words"), X: k, Contestants: []Contestant{
			throughput("lmcas", 1, func() state { return swapWords(k) }),
			throughput("lmcas failing", 1, func() state { return failWords(k) }),
			throughput("mutex per word", 1, func() state { return lockWords(k) }),
			throughput("Harris-Fraser", 1, func() state { return harrisWords(k) }),
		}, Ratios: []Ratio{
			{Ours: "lmcas", Baseline: "mutex per word", Target: map[int]float64{2: 1.25, 8: 1.15, 64: 1.15}[k]},
			{Ours: "lmcas", Baseline: "Harris-Fraser", Target: 0.7},
			{Ours: "lmcas failing", Baseline: "lmcas"},
		}}
		if k >= 8 {
			c.Ratios[2].Target = 0.4
		}
		cases = append(cases, c)
	}
	return append(cases, Case{Name: "2 adjacent words", Contestants: []Contestant{
		throughput("lmcas", 1, func() state { return swapTwo(spaced[lmcas.Uint64]{make([]lmcas.Uint64, 8), 1}) }),
		throughput("one mutex", 1, lockAdjacent),
	}, Ratios: []Ratio{{Ours: "lmcas", Baseline: "one mutex", Target: 1}}})
}

// counted checks that each operation added k to the sum.
func counted(k int, sum func() uint64) func(int) error {
	return func(operations int) error { return expect("the sum", sum(), uint64(k*operations)) }
}

//go:noinline
func swapTwo(words spaced[lmcas.Uint64]) state {
	return state{only(func(n int) {
		x, y := words.at(0), words.at(1)
		for range n {
			a, b := x.Load(), y.Load()
			lmcas.CompareAndSwap(x.Change(a, a+1), y.Change(b, b+1))
		}
	}), counted(2, func() uint64 { return sumWords(words) })}
}

// wordLine and lockLine are spaced's elements for loops in which its multiplication would show.
type (
	wordLine struct {
		lmcas.Uint64
		_ [line - 8]byte
	}
	lockLine struct {
		lockedWord
		_ [line - 16]byte
	}
)

func increments(lines []wordLine, records []lmcas.Record) {
	for i := range lines {
		v := lines[i].Load()
		records[i] = lines[i].Change(v, v+1)
	}
}

func sumLines(lines []wordLine) func() uint64 {
	return func() (sum uint64) {
		for i := range lines {
			sum += lines[i].Load()
		}
		return sum
	}
}

//go:noinline
func swapWords(k int) state {
	if k == 2 {
		return swapTwo(newWords(2))
	}
	lines := make([]wordLine, k)
	return state{only(func(n int) {
		var buffer [harris.MaxEntries]lmcas.Record
		for records := buffer[:k]; n > 0; n-- {
			increments(lines, records)
			lmcas.CompareAndSwap(records...)
		}
	}), counted(k, sumLines(lines))}
}

// failWords expects a wrong value in one word, chosen at random, as the paper does.
//
//go:noinline
func failWords(k int) state {
	lines, r := make([]wordLine, k), newRandom(0)
	return state{only(func(n int) {
		var buffer [harris.MaxEntries]lmcas.Record
		for records := buffer[:k]; n > 0; n-- {
			increments(lines, records)
			i := r.below(k, false)
			records[i] = lines[i].Change(7, 8)
			lmcas.CompareAndSwap(records...)
		}
	}), counted(0, sumLines(lines))}
}

//go:noinline
func lockWords(k int) state {
	lines := make([]lockLine, k)
	return state{only(func(n int) {
		if k == 2 {
			for x, y := &lines[0], &lines[1]; n > 0; n-- {
				x.Lock()
				y.Lock()
				x.value++
				y.value++
				y.Unlock()
				x.Unlock()
			}
		}
		for range n {
			for i := range lines {
				lines[i].Lock()
			}
			for i := range lines {
				lines[i].value++
				lines[i].Unlock()
			}
		}
	}), counted(k, func() (sum uint64) {
		for i := range lines {
			sum += lines[i].value
		}
		return sum
	})}
}

//go:noinline
func lockAdjacent() state {
	w := alone[struct {
		lockedWord
		other uint64
	}]()
	return state{only(func(n int) {
		for range n {
			w.Lock()
			w.value++
			w.other++
			w.Unlock()
		}
	}), counted(2, func() uint64 { return w.value + w.other })}
}

//go:noinline
func harrisWords(k int) state {
	const stride = line / 8
	memory := harris.NewMemory(k * stride)
	var thread *harris.Thread
	return state{only(func(n int) {
		if thread == nil { // here, so that a first call includes it
			thread = memory.NewThread()
		}
		var buffer [harris.MaxEntries]harris.Entry
		for t, entries := thread, buffer[:k]; n > 0; n-- {
			for i := range entries {
				e := &entries[i]
				e.Index = uint64(i * stride)
				e.Old = t.Load(t.At(e.Index))
				e.New = e.Old + 1
			}
			t.CompareAndSwap(entries)
		}
	}), counted(k, func() (sum uint64) {
		for i := range k {
			sum += thread.Load(thread.At(uint64(i * stride)))
		}
		return sum
	})}
}
