// Package workload defines every benchmark once, for the tool and for go test -bench.
//
// Functions that make a contestant's closures are marked go:noinline. When the
// compiler inlines such a function, it inlines nothing inside the closures, not
// even Mutex.Lock or Word.Load, and the figures are no longer a user's.
package workload

import (
	"fmt"
	"slices"
	"sync"
	"time"
)

// An Experiment is a named family of cases.
type Experiment struct {
	Name, Title string
	Cases       func(Grid) []Case
	Axis        string // what the cases' X is, if they have one
	Rows        int    // of panels in its chart, if it has an axis
}

// Experiments lists them all.
var Experiments = []Experiment{
	{Name: "hardware", Title: "Single- and double-word compare-and-swap", Cases: hardwareCases},
	{"size", "One operation, one goroutine", sizeCases, "words in the operation", 1},
	{Name: "order", Title: "Words out of order", Cases: orderCases},
	{Name: "collector", Title: "While the collector runs", Cases: collectorCases},
	{"first", "The first operation of a process", firstCallCases, "words in the operation", 1},
	{"counters", "Counters that all goroutines update together", counterCases, "goroutines", 3},
	{Name: "update", Title: "Update under contention", Cases: updateCases},
	{"transfers", "Random transfers", transferCases, "words to choose among", 4},
	{Name: "reads", Title: "Read-mostly mixes", Cases: readCases},
	{Name: "latency", Title: "Latency", Cases: latencyCases},
	{Name: "hp", Title: "Hazard pointers and their containers", Cases: hazardCases},
	{Name: "deque", Title: "Deques", Cases: dequeCases},
	{Name: "maps", Title: "Hash tables and ordered maps", Cases: mapCases},
	{Name: "table", Title: "The hash table against xsync's", Cases: tableCases},
	{Name: "ordered", Title: "The B+tree", Cases: orderedCases},
	{Name: "indexes", Title: "Ordered maps in transactions", Cases: indexCases},
	{Name: "mcas", Title: "Transactions", Cases: transactionCases},
	{Name: "values", Title: "Values in variables", Cases: valueCases},
	{Name: "views", Title: "Views", Cases: viewCases},
	{Name: "collection", Title: "Collections in transactions", Cases: collectionCases},
	{Name: "fairness", Title: "Long and short transactions together", Cases: fairnessCases},
}

// A Grid is the sizes at which the experiments run.
type Grid struct {
	Sizes      []int // words in one operation
	Words      []int // words among which transfers choose
	Goroutines []int // that update the counters
	Work       []time.Duration
	Keys       []int // of a map
	Thorough   bool  // include the cases that take seconds
}

// Short is the default; Full is for docs/performance.md.
var (
	Short = Grid{[]int{2, 8, 64, 128}, []int{2, 1024}, []int{1, 4, 100}, []time.Duration{0}, []int{1000}, false}
	Full  = Grid{
		[]int{2, 4, 8, 16, 32, 64, 128}, []int{2, 16, 128, 1024, 32_768, 1_000_000}, []int{1, 4, 10, 25, 50, 100},
		[]time.Duration{0, 100 * time.Nanosecond, time.Microsecond}, []int{1000, 1_000_000}, true,
	}
)

// A Case is some contestants that take turns, and the ratios between them to report.
type Case struct {
	Name        string
	Panel       string // with X, its place in the experiment's chart
	X           int
	Longer      int // if set, each turn takes this many times the usual
	Contestants []Contestant
	Ratios      []Ratio
	BothPaths   bool   // the first contestant is also to run on the 2k path
	Release     func() // if set, drops what the contestants have kept from turn to turn
}

// A Ratio is one contestant's figure over another's, so lower is better.
type Ratio struct {
	Ours, Baseline string // with no baseline, it is just our figure
	Metric         string // Time, if empty
}

// against compares ours with each baseline.
func against(ours string, baselines ...string) (ratios []Ratio) {
	for _, b := range baselines {
		ratios = append(ratios, Ratio{Ours: ours, Baseline: b})
	}
	return ratios
}

// duel is a case that compares its first contestant with each of the others.
func duel(name string, contestants ...Contestant) Case {
	c := Case{Name: name, Contestants: contestants}
	for _, baseline := range contestants[1:] {
		c.Ratios = append(c.Ratios, Ratio{Ours: contestants[0].Name, Baseline: baseline.Name})
	}
	return c
}

// onBothPaths sets BothPaths in each of the cases.
func onBothPaths(cases ...Case) []Case {
	for i := range cases {
		cases[i].BothPaths = true
	}
	return cases
}

// A Contestant sets up fresh state, measures one turn, and checks the final state.
type Contestant struct {
	Name string
	Turn func(Budget) (Result, error)
}

// A Budget ends a turn after so many operations or, if that is 0, so much time.
type Budget struct {
	Operations int
	Time       time.Duration
}

// A Result is how many operations a turn made, and its figures by unit.
type Result struct {
	Operations int
	Metrics    map[string]float64
}

// Units of a Result's figures.
const (
	Time  = "ns/op"         // elapsed time over the operations of all goroutines together
	Share = "slowest-share" // the operations of the goroutine that made fewest, over the mean
)

// InWords names the units that a chart may show, but for Time.
var InWords = map[string]string{
	"p50-ns": "median", "p99-ns": "99th percentile", "p99.9-ns": "99.9th percentile",
	memoryUsed: "memory for each", shortTime: "the short one's time",
	slowestStore: "the slowest Store", fillTime: "time to fill",
}

// A worker makes n operations on behalf of one goroutine. The loop is inside it,
// so that no contestant pays for a call through a function value each time.
type worker func(n int)

// A state is what a contestant's goroutines share.
type state struct {
	worker func(id int) worker
	check  func(operations int) error
}

// only is state.worker for a worker that needs nothing of its own.
func only(w worker) func(int) worker { return func(int) worker { return w } }

func expect[T comparable](what string, got, want T) error {
	if got != want {
		return fmt.Errorf("%s is %v, not %v", what, got, want)
	}
	return nil
}

// throughput is a contestant whose goroutines all work as fast as they can.
//
//go:noinline
func throughput(name string, goroutines int, setUp func() state) Contestant {
	return Contestant{name, func(budget Budget) (Result, error) {
		s := setUp()
		counts := make([]int, goroutines)
		var start time.Time
		var wg sync.WaitGroup
		begin := make(chan struct{})
		for id := range counts {
			work := s.worker(id)
			wg.Go(func() {
				<-begin
				if budget.Operations > 0 {
					counts[id] = (budget.Operations + id) / goroutines
					work(counts[id])
				} else {
					counts[id] = workUntil(work, start, budget.Time, id == 0)
				}
			})
		}
		start = time.Now()
		close(begin)
		wg.Wait()
		elapsed, total := time.Since(start), 0
		for _, n := range counts {
			total += n
		}
		metrics := map[string]float64{Time: float64(elapsed) / float64(total)}
		if goroutines > 1 && budget.Operations == 0 {
			metrics[Share] = float64(slices.Min(counts)*goroutines) / float64(total)
		}
		return Result{total, metrics}, s.check(total)
	}}
}

// workUntil works in batches, which grow until reading the clock costs nothing.
func workUntil(work worker, start time.Time, limit time.Duration, atLeastOnce bool) (operations int) {
	for batch, now := 1, time.Since(start); now < limit || atLeastOnce && operations == 0; {
		work(batch)
		operations += batch
		before := now
		if now = time.Since(start); now-before < 20*time.Microsecond {
			batch *= 2
		}
	}
	return operations
}
