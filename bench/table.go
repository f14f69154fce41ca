package main

import (
	"cmp"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/lmcas/lmcas/bench/workload"
)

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
	if warning := r.warning(); warning != "" {
		fmt.Fprintf(&text, "**%s**\n\n", warning)
	}
	w := tabwriter.NewWriter(&text, 0, 0, 1, ' ', 0)
	row := func(cells ...string) { fmt.Fprintf(w, "| %s\t|\n", strings.Join(cells, "\t| ")) }
	row("Case", "Ours", "Baseline", "Unit", "Ours", "Baseline", "Ratio", "Quartiles")
	row(slices.Repeat([]string{"---"}, 8)...)
	for _, o := range r.outcomes {
		for _, ratio := range o.Ratios {
			median := func(contestant string) string { return number(spreadOf(o.figures(contestant, ratio.Metric)).median) }
			s, baseline, quotient := o.ratio(ratio), "", ""
			if ratio.Baseline != "" {
				baseline, quotient = median(ratio.Baseline), number(s.median)
			}
			row(o.Name, ratio.Ours, ratio.Baseline, cmp.Or(ratio.Metric, workload.Time), median(ratio.Ours), baseline, quotient, number(s.low)+"-"+number(s.high))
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
