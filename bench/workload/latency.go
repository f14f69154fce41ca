package workload

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/mcas"
)

// An updater adds one to two shared words, calling between after it has read them.
type updater struct {
	update func(between func())
	sum    func() uint64
}

//go:noinline
func lmcasUpdater() updater {
	words := newWords(2)
	return updater{func(between func()) {
		lmcas.Update([]*lmcas.Uint64{words.at(0), words.at(1)}, func(v []uint64) bool { between(); v[0]++; v[1]++; return true })
	}, func() uint64 { return sumWords(words) }}
}

//go:noinline
func mcasUpdater() updater {
	vars := newVars(2)
	return updater{func(between func()) {
		atomically(func(tx *mcas.Tx) {
			a, b := vars[0].Get(tx), vars[1].Get(tx)
			between()
			vars[0].Set(tx, a+1)
			vars[1].Set(tx, b+1)
		})
	}, func() uint64 { return sumVars(vars) }}
}

//go:noinline
func lockedUpdater() updater {
	mutex, words := alone[sync.Mutex](), make([]uint64, 2)
	return updater{func(between func()) {
		mutex.Lock()
		a, b := words[0], words[1]
		between()
		words[0], words[1] = a+1, b+1
		mutex.Unlock()
	}, func() uint64 { return sum(words) }}
}

// A pace is how often each participant is due to update, and for how long the
// extra one stalls, once in each stallPeriod.
type pace struct{ interval, stall time.Duration }

const stallPeriod = 10 * time.Millisecond

var percentiles = []struct {
	unit     string
	fraction float64
}{{"p50-ns", 0.5}, {"p99-ns", 0.99}, {"p99.9-ns", 0.999}}

// spinUntil waits without sleeping, whose wake-up would take longer than what is measured.
func spinUntil(start time.Time, due time.Duration) {
	for time.Since(start) < due {
	}
}

// latency times one participant for each processor but one. The last processor
// has an extra participant, who is not timed.
//
// At a fixed load, an update's time counts from when it was due, so a stall is
// charged to every update that it holds up.
//
//go:noinline
func (p pace) latency(name string, setUp func() updater) Contestant {
	return Contestant{name, func(budget Budget) (Result, error) {
		u, timed := setUp(), max(runtime.GOMAXPROCS(0)-1, 1)
		each := (budget.Operations + timed - 1) / timed
		if each == 0 {
			each = max(int(budget.Time/max(p.interval, 200*time.Nanosecond)), 1)
		}
		times := slices.Repeat([]time.Duration{1}, timed*each) // touched, so that no page fault is timed
		var running atomic.Int64
		running.Store(int64(timed))
		var wg sync.WaitGroup
		begin := 2 * time.Millisecond // by when every thread is awake
		start := time.Now()
		for mine := range slices.Chunk(times, each) {
			wg.Go(func() {
				spinUntil(start, begin)
				for i := range mine {
					due := begin + time.Duration(i)*p.interval
					spinUntil(start, due)
					if p.interval == 0 {
						due = time.Since(start)
					}
					u.update(func() {})
					mine[i] = time.Since(start) - due
				}
				running.Add(-1)
			})
		}
		extra := 0
		for nextStall := begin; running.Load() > 0; extra++ {
			spinUntil(start, begin+time.Duration(extra)*p.interval+p.interval/2)
			u.update(func() {
				if p.stall > 0 && time.Since(start) >= nextStall {
					nextStall += stallPeriod
					spinUntil(start, time.Since(start)+p.stall)
				}
			})
		}
		wg.Wait()

		slices.Sort(times)
		metrics := map[string]float64{}
		for _, p := range percentiles {
			metrics[p.unit] = float64(times[int(p.fraction*float64(len(times)))])
		}
		return Result{len(times), metrics}, expect("the sum", u.sum(), uint64(2*(len(times)+extra)))
	}}
}

func latencyCases(Grid) (cases []Case) {
	const interval = 10 * time.Microsecond
	for _, c := range []struct {
		name string
		pace pace
	}{
		{"at a steady pace", pace{interval, 0}},
		{"while one stalls 1 ms in 10", pace{interval, time.Millisecond}},
		{"as fast as they can", pace{}},
	} {
		var ratios []Ratio
		for _, p := range percentiles {
			ratios = append(ratios, Ratio{Ours: "lmcas", Baseline: "one mutex", Metric: p.unit})
		}
		ratios = append(ratios, Ratio{Ours: "mcas", Baseline: "one mutex", Metric: "p99-ns"})
		cases = append(cases, Case{Name: c.name, Longer: 4, Ratios: ratios,
			Contestants: []Contestant{c.pace.latency("lmcas", lmcasUpdater), c.pace.latency("mcas", mcasUpdater), c.pace.latency("one mutex", lockedUpdater)}})
	}
	cases[1].BothPaths = true
	return cases
}
