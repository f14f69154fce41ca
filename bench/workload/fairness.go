package workload

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/mcas"
)

const (
	runsEach    = "runs/op"         // of a body, for each commit
	shortTime   = "short-ns/op"     // of the short writer beside a long call
	longestWait = "longest-wait-ms" // for a permit
)

// A mismatch is a long call and a short writer that defeats it. Each call of long
// returns how many times its body ran.
type mismatch struct {
	long  func() (runs int)
	short func(*random)
	check func(longs, shorts int) error
}

// contestant runs either of the two alone, or both.
//
//go:noinline
func (setUp mismatchKind) contestant(name string, long, short bool) Contestant {
	return Contestant{name, func(budget Budget) (Result, error) {
		m, stop, shorts := setUp(), alone[atomic.Bool](), 0
		var writer sync.WaitGroup
		if short {
			started := make(chan struct{})
			writer.Go(func() {
				n, r := 0, newRandom(0)
				for close(started); n == 0 || !stop.Load(); n++ {
					m.short(r)
				}
				shorts = n
			})
			<-started
		}
		start, longs, runs := time.Now(), 0, 0
		for ; long && (longs < max(budget.Operations, 1) || time.Since(start) < budget.Time); longs++ {
			runs += m.long()
		}
		if !long {
			time.Sleep(budget.Time)
		}
		stop.Store(true)
		elapsed := float64(time.Since(start))
		writer.Wait()
		metrics := map[string]float64{}
		if long {
			metrics[Time], metrics[runsEach] = elapsed/float64(longs), float64(runs)/float64(longs)
		}
		if short {
			metrics[shortTime] = elapsed / float64(shorts)
		}
		return Result{max(longs, 1), metrics}, m.check(longs, shorts)
	}}
}

type mismatchKind func() mismatch

// amongTransfers sets a body over k variables beside a writer that moves units between them.
func amongTransfers(k int, adds uint64, body func(*mcas.Tx, []*variable)) mismatchKind {
	return func() mismatch {
		vars := newVars(k)
		return mismatch{
			func() (runs int) {
				atomically(func(tx *mcas.Tx) { runs = tx.Attempt(); body(tx, vars) })
				return runs
			},
			func(r *random) { transferAtRandom(vars, r) },
			func(longs, _ int) error { return expect("the sum", sumVars(vars), adds*uint64(longs)) },
		}
	}
}

func transferAtRandom(vars []*variable, r *random) {
	from, to := vars[r.below(len(vars), false)], vars[r.below(len(vars), false)]
	atomically(func(tx *mcas.Tx) { from.Set(tx, from.Get(tx)-1); increment(tx, to) })
}

func readAll(tx *mcas.Tx, vars []*variable) {
	for _, v := range vars {
		v.Get(tx)
	}
}

func incrementAll(tx *mcas.Tx, vars []*variable) {
	for _, v := range vars {
		increment(tx, v)
	}
}

const slowBody = 2 * time.Millisecond

func slowUpdate() mismatch {
	words := newWords(2)
	both := []*lmcas.Uint64{words.at(0), words.at(1)}
	return mismatch{
		func() (runs int) {
			lmcas.Update(both, func(v []uint64) bool { runs++; spinUntil(time.Now(), slowBody); v[0]++; return true })
			return runs
		},
		func(*random) { lmcas.Update(both, func(v []uint64) bool { v[1]++; return true }) },
		func(longs, shorts int) error { return expect("the sum", sumWords(words), uint64(longs+shorts)) },
	}
}

// sharingPermits has each client take a permit, hold it for a millisecond, and ask again at once.
//
//go:noinline
func sharingPermits(name string, clients, permits int, await bool) Contestant {
	return Contestant{name, func(budget Budget) (Result, error) {
		free, turns := mcas.NewVar(permits), make([]int, clients)
		var runs, held, longest atomic.Int64
		var overdrawn atomic.Bool
		take := func(tx *mcas.Tx) (err error) {
			runs.Add(1)
			if await {
				_, err = free.Await(tx, func(n int) bool { return n > 0 })
			} else if free.Get(tx) == 0 {
				err = mcas.ErrRetry
			}
			if err == nil {
				free.Set(tx, free.Get(tx)-1)
			}
			return err
		}
		var wg sync.WaitGroup
		start, errs := time.Now(), make([]error, clients)
		for id := range turns {
			wg.Go(func() {
				for ; turns[id] == 0 || time.Since(start) < budget.Time; turns[id]++ {
					asked := time.Now()
					errs[id] = errors.Join(errs[id], mcas.Atomically(take))
					if waited := int64(time.Since(asked)); waited > longest.Load() {
						longest.Store(waited) // a rival may write less, but only one that waited as long within a moment
					}
					if held.Add(1) > int64(permits) {
						overdrawn.Store(true)
					}
					time.Sleep(time.Millisecond)
					held.Add(-1)
					atomically(func(tx *mcas.Tx) { free.Set(tx, free.Get(tx)+1) })
				}
			})
		}
		wg.Wait()
		total := 0
		for _, n := range turns {
			total += n
		}
		return Result{total, map[string]float64{
			Time:        float64(time.Since(start)) / float64(total),
			runsEach:    float64(runs.Load()) / float64(total),
			Share:       float64(slices.Min(turns)*clients) / float64(total),
			longestWait: float64(longest.Load()) / 1e6,
		}}, errors.Join(append(errs, expect("overdrawing", overdrawn.Load(), false))...)
	}}
}

// besideAWriter compares the two together with each alone.
func besideAWriter(name string, kind mismatchKind) Case {
	const together, longAlone, shortAlone = "together", "the long one alone", "the short one alone"
	return Case{Name: name + " beside a busy writer", Longer: 2,
		Contestants: []Contestant{kind.contestant(together, true, true), kind.contestant(longAlone, true, false), kind.contestant(shortAlone, false, true)},
		Ratios: []Ratio{
			{Ours: together, Metric: runsEach}, {Ours: together, Baseline: longAlone}, {Ours: together, Baseline: shortAlone, Metric: shortTime},
		}}
}

func fairnessCases(grid Grid) (cases []Case) {
	add := func(name string, kind mismatchKind) { cases = append(cases, besideAWriter(name, kind)) }
	add("a writer of 10,000", amongTransfers(10_000, 10_000, incrementAll))
	add("a 2 ms body", amongTransfers(2, 2, func(tx *mcas.Tx, vars []*variable) { incrementAll(tx, vars); spinUntil(time.Now(), slowBody) }))
	add("a 2 ms Update", slowUpdate)
	add("a reader of 20,000", amongTransfers(20_000, 0, readAll))
	if grid.Thorough {
		add("a reader of 200,000", amongTransfers(200_000, 0, readAll))
		cases = append(cases, Case{Name: "2,000 clients share 4 permits",
			Contestants: []Contestant{sharingPermits("Await", 2000, 4, true)}, Ratios: []Ratio{{Ours: "Await", Metric: runsEach}}})
	}
	one := Case{Name: "8 workers share a permit", Longer: 6, Contestants: []Contestant{sharingPermits("Get", 8, 1, false), sharingPermits("Await", 8, 1, true)}}
	for _, c := range one.Contestants {
		one.Ratios = append(one.Ratios, Ratio{Ours: c.Name, Metric: Share}, Ratio{Ours: c.Name, Metric: longestWait})
	}
	return append(cases, one)
}
