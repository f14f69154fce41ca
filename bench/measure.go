package main

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/lmcas/lmcas/bench/workload"
)

// An outcome is a case and each contestant's results, one a round.
type outcome struct {
	workload.Case
	results map[string][]workload.Result
}

// A report is an experiment and the outcomes of its cases.
type report struct {
	workload.Experiment
	conditions
	outcomes []outcome
}

// measure has the contestants take turns, starting one later in each round, so
// that the machine's drift falls on all alike.
func measure(c workload.Case, rounds int, turn time.Duration) (outcome, error) {
	o := outcome{c, map[string][]workload.Result{}}
	if c.Release != nil {
		defer c.Release()
	}
	for round := range rounds {
		for i := range c.Contestants {
			contestant := c.Contestants[(round+i)%len(c.Contestants)]
			runtime.GC() // nobody pays for another's garbage
			result, err := contestant.Turn(workload.Budget{Time: turn * time.Duration(max(c.Longer, 1))})
			if err != nil {
				return o, fmt.Errorf("%s: %s: %w", c.Name, contestant.Name, err)
			}
			o.results[contestant.Name] = append(o.results[contestant.Name], result)
		}
	}
	return o, nil
}

// A spread is a median and the quartiles on either side.
type spread struct{ low, median, high float64 }

func spreadOf(values []float64) spread {
	if len(values) == 0 {
		return spread{}
	}
	values = slices.Sorted(slices.Values(values))
	at := func(fraction float64) float64 {
		place := fraction * float64(len(values)-1)
		i := int(place)
		if next := min(i+1, len(values)-1); values[next] != values[i] {
			return values[i] + (place-float64(i))*(values[next]-values[i])
		}
		return values[i]
	}
	return spread{at(0.25), at(0.5), at(0.75)}
}

func (o outcome) figures(contestant, metric string) (values []float64) {
	for _, r := range o.results[contestant] {
		values = append(values, r.Metrics[cmp.Or(metric, workload.Time)])
	}
	return values
}

// ratio divides round by round, so each ratio is of two neighbouring turns.
func (o outcome) ratio(r workload.Ratio) spread {
	ratios := o.figures(r.Ours, r.Metric)
	for round, baseline := range o.figures(r.Baseline, r.Metric) {
		ratios[round] /= baseline
	}
	return spreadOf(ratios)
}
