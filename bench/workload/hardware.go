package workload

import (
	"runtime"
	"sync/atomic"
	"time"

	"github.com/lmcas/lmcas"
)

func hardwareCases(Grid) (cases []Case) {
	for miss, name := range []string{"succeeding", "failing"} {
		// Each counts from the word's value, with an expected value that is off by miss.
		wrong := uint64(miss) << 40
		counter := func(name string, setUp func() (load func() uint64, loop func(from, to uint64))) Contestant {
			return throughput(name, 1, func() state {
				load, loop := setUp()
				return state{
					only(func(n int) { loop(load(), load()+uint64(n)) }),
					func(operations int) error { return expect("the word", load(), uint64(operations*(1-miss))) },
				}
			})
		}
		cases = append(cases, Case{Name: name, Contestants: []Contestant{
			counter("sync/atomic", func() (func() uint64, func(from, to uint64)) {
				w := alone[atomic.Uint64]()
				return w.Load, func(from, to uint64) {
					for v := from; v < to; v++ {
						w.CompareAndSwap(v+wrong, v+1)
					}
				}
			}),
			counter("Word.CompareAndSwap", func() (func() uint64, func(from, to uint64)) {
				w := alone[lmcas.Uint64]()
				return w.Load, func(from, to uint64) {
					for v := from; v < to; v++ {
						w.CompareAndSwap(v+wrong, v+1)
					}
				}
			}),
			counter("Word.CompareAndExchange", func() (func() uint64, func(from, to uint64)) {
				w := alone[lmcas.Uint64]()
				return w.Load, func(from, to uint64) {
					for v := from; v < to; v++ {
						w.CompareAndExchange(v+wrong, v+1)
					}
				}
			}),
			counter("Uint64Pair", func() (func() uint64, func(from, to uint64)) {
				p := alone[lmcas.Uint64Pair]()
				return func() uint64 { v1, v2 := p.Load(); return (v1 + v2) / 2 }, func(from, to uint64) {
					for v := from; v < to; v++ {
						p.CompareAndSwap(v, v+wrong, v+1, v+1)
					}
				}
			}),
		}, Ratios: []Ratio{
			{Ours: "Word.CompareAndSwap", Baseline: "sync/atomic"},
			{Ours: "Word.CompareAndExchange", Baseline: "sync/atomic"},
			{Ours: "Uint64Pair", Baseline: "sync/atomic"},
		}})
	}
	return cases
}

// RoundTrip returns how many nanoseconds a word takes to go to another core and
// back, or 0 if there is none. That is what contention costs. On a virtual machine
// it can change severalfold within minutes, and every contended figure with it.
func RoundTrip(limit time.Duration) (float64, error) {
	if runtime.GOMAXPROCS(0) == 1 || runtime.NumCPU() == 1 {
		return 0, nil
	}
	result, err := throughput("", 1, pingPong).Turn(Budget{Time: limit})
	return result.Metrics[Time], err
}

// pingPong has a partner answer each odd value with the next.
//
//go:noinline
func pingPong() state {
	w := alone[atomic.Int64]()
	go func() {
		for v := int64(0); v >= 0; v = w.Load() {
			if v%2 == 1 {
				w.Add(1)
			}
		}
	}()
	exchange := func(n int) {
		for range n {
			for sent := w.Add(1); w.Load() == sent; {
			}
		}
	}
	// Even on an idle machine, the kernel may take some milliseconds to put the two on different cores.
	warm := 0
	for start := time.Now(); warm < 1000 && time.Since(start) < 20*time.Millisecond; warm++ {
		exchange(1)
	}
	return state{only(exchange), func(operations int) error { return expect("the word", w.Swap(-2), int64(2*(warm+operations))) }}
}
