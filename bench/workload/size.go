package workload

import (
	"fmt"
	"sync"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/bench/harris"
)

// In these, an operation loads k words on separate cache lines and adds one to each.

func sizeCases(grid Grid) (cases []Case) {
	for _, k := range grid.Sizes {
		cases = append(cases, Case{Name: fmt.Sprint(k, " words"), X: k, Contestants: []Contestant{
			throughput("lmcas", 1, func() state { return swapWords(k) }),
			throughput("lmcas failing", 1, func() state { return failWords(k) }),
			throughput("mutex per word", 1, func() state { return lockWords(k) }),
			throughput("Harris-Fraser", 1, func() state { return harrisWords(k) }),
		}, Ratios: append(against("lmcas", "mutex per word", "Harris-Fraser"), against("lmcas failing", "lmcas")...)})
	}
	versus := func(name string, ours, baseline func() state, baselineName string) {
		cases = append(cases, duel(name, throughput("lmcas", 1, ours), throughput(baselineName, 1, baseline)))
	}
	versus("4 pointers", swapPointers, lockPointers, "mutex per word")
	versus("Update of 2 words", func() state { return updateTwo(newWords(2)) }, func() state { return lockWords(2) }, "mutex per word")
	versus("Update of 64 in a row", func() state { return updateCounters(64, 1) }, func() state { return lockWords(64) }, "mutex per word")
	versus("Snapshot of 2 words", snapshotTwo, readTwoLocked, "RWMutex")
	versus("2 adjacent words", func() state { return swapTwo(adjacentWords()) }, lockAdjacent, "one mutex")
	return onBothPaths(cases...)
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

//go:noinline
func updateTwo(words spaced[lmcas.Uint64]) state {
	return state{only(func(n int) {
		for both := []*lmcas.Uint64{words.at(0), words.at(1)}; n > 0; n-- {
			lmcas.Update(both, func(v []uint64) bool { v[0]++; v[1]++; return true })
		}
	}), counted(2, func() uint64 { return sumWords(words) })}
}

type ringLink struct {
	next  *ringLink
	place int
}

const ringLength = 3

func newRing() (start *ringLink) {
	ring := new([ringLength]ringLink)
	for i := range ring {
		ring[i] = ringLink{&ring[(i+1)%ringLength], i}
	}
	return &ring[0]
}

// swapPointers moves each pointer on round a ring, so that no collection is needed.
//
//go:noinline
func swapPointers() state {
	start, words := newRing(), space[lmcas.Pointer[ringLink]](4, 8)
	w, x, y, z := words.at(0), words.at(1), words.at(2), words.at(3)
	for _, p := range []*lmcas.Pointer[ringLink]{w, x, y, z} {
		p.Store(start)
	}
	return state{only(func(n int) {
		for range n {
			a, b, c, d := w.Load(), x.Load(), y.Load(), z.Load()
			lmcas.CompareAndSwap(w.Change(a, a.next), x.Change(b, b.next), y.Change(c, c.next), z.Change(d, d.next))
		}
	}), func(operations int) error { return expect("the place", z.Load().place, operations%ringLength) }}
}

//go:noinline
func snapshotTwo() state {
	words, total := newWords(2), uint64(0)
	words.at(1).Store(1)
	return state{only(func(n int) {
		var buffer [2]uint64
		x, y, sum := words.at(0), words.at(1), uint64(0)
		for range n {
			v := lmcas.Snapshot(buffer[:0], x, y)
			sum += v[0] + v[1]
		}
		total += sum
	}), counted(1, func() uint64 { return total })}
}

//go:noinline
func readTwoLocked() state {
	mutex, words, total := alone[sync.RWMutex](), &[2]uint64{0, 1}, uint64(0)
	return state{only(func(n int) {
		sum := uint64(0)
		for range n {
			mutex.RLock()
			sum += words[0] + words[1]
			mutex.RUnlock()
		}
		total += sum
	}), counted(1, func() uint64 { return total })}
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
