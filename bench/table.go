package main

import (
	"cmp"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/klauspost/cpuid/v2"

	"github.com/lmcas/lmcas/bench/workload"
)

func cpuName() string { return cmp.Or(cpuid.CPU.BrandName, "unknown CPU") }

func machine() string {
	return fmt.Sprintf("%s, %d cores, GOMAXPROCS %d, %s %s/%s",
		cpuName(), runtime.NumCPU(), runtime.GOMAXPROCS(0), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// number gives about three significant digits, and no exponent.
func number(v float64) string {
	switch {
	case v >= 100:
		return fmt.Sprintf("%.0f", v)
	case v >= 10:
		return fmt.Sprintf("%.1f", v)
	case v >= 0.1:
		return fmt.Sprintf("%.2f", v)
	}
	return fmt.Sprintf("%.3f", v)
}

// table returns the experiment's ratios, in Markdown that also reads as text.
func (r report) table() string {
	var text strings.Builder
	fmt.Fprintf(&text, "\n## %s\n\n", r.Title)
	if s := spreadOf(r.roundTrips); s.median > 0 {
		fmt.Fprintf(&text, "Round trip between two cores meanwhile: %.0f ns (%.0f-%.0f).\n\n", s.median, s.low, s.high)
	}
	w := tabwriter.NewWriter(&text, 0, 0, 1, ' ', 0)
	row := func(cells ...string) { fmt.Fprintf(w, "| %s\t|\n", strings.Join(cells, "\t| ")) }
	row("Case", "Ours", "Baseline", "Unit", "Ours", "Baseline", "Ratio", "Quartiles", "Target")
	row(slices.Repeat([]string{"---"}, 9)...)
	for _, o := range r.outcomes {
		for _, ratio := range o.Ratios {
			s, target := o.ratio(ratio), ""
			row(o.Name, ratio.Ours, ratio.Baseline, cmp.Or(ratio.Metric, workload.Time),
				number(spreadOf(o.figures(ratio.Ours, ratio.Metric)).median),
				number(spreadOf(o.figures(ratio.Baseline, ratio.Metric)).median),
				number(s.median), number(s.low)+"-"+number(s.high), target)
		}
	}
	w.Flush()
	return text.String()
}

// label makes a name safe as one part of a benchmark's.
var label = strings.NewReplacer(", ", "_", " ", "_", "/", "_", ",", "", "=", "").Replace

func benchmarkName(e workload.Experiment, c workload.Case, contestant workload.Contestant) string {
	return fmt.Sprintf("%s/case=%s/by=%s", e.Name, label(c.Name), label(contestant.Name))
}

// benchmarkFormat returns every turn as go test -bench would print it.
func benchmarkFormat(reports []report) string {
	var text strings.Builder
	fmt.Fprintf(&text, "goos: %s\ngoarch: %s\ncpu: %s\ncores: %d\ngoversion: %s\n",
		runtime.GOOS, runtime.GOARCH, cpuName(), runtime.NumCPU(), runtime.Version())
	for _, r := range reports {
		for _, o := range r.outcomes {
			for _, c := range o.Contestants {
				for _, result := range o.results[c.Name] {
					fmt.Fprintf(&text, "BenchmarkAll/%s-%d\t%d", benchmarkName(r.Experiment, o.Case, c), runtime.GOMAXPROCS(0), result.Operations)
					for _, unit := range slices.Sorted(maps.Keys(result.Metrics)) {
						fmt.Fprintf(&text, "\t%.3f %s", result.Metrics[unit], unit)
					}
					text.WriteByte('\n')
				}
			}
		}
	}
	return text.String()
}
