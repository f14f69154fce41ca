package main

import (
	"encoding/xml"
	"errors"
	"image/color"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/lmcas/lmcas/bench/workload"
)

func TestMain(m *testing.M) {
	serveAsChild()
	m.Run()
}

// BenchmarkAll runs the tool's workloads, for profiling one of them:
//
//	go -C bench test -run '^$' -bench 'All/size/=8_words/by=lmcas$' -cpuprofile cpu.prof
func BenchmarkAll(b *testing.B) {
	for _, e := range workload.Experiments {
		for _, c := range e.Cases(workload.Full) {
			for _, contestant := range c.Contestants {
				b.Run(benchmarkName(e, c, contestant), func(b *testing.B) {
					result, err := contestant.Turn(workload.Budget{Operations: b.N})
					if err != nil {
						b.Fatal(err)
					}
					for unit, value := range result.Metrics {
						b.ReportMetric(value, unit) // which leaves out the time to set up
					}
				})
			}
			if c.Release != nil {
				c.Release()
			}
		}
	}
}

func TestTinyRunWritesEverything(t *testing.T) {
	dir := t.TempDir()
	o, err := parse(strings.Fields("-rounds 2 -time 1ms -sizes 2,8 -words 2,64 -goroutines 3 -out "+dir), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	var stdout, progress strings.Builder
	if err := run(o, &stdout, &progress); err != nil {
		t.Fatal(err)
	}
	read := func(name string) []byte {
		content, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return content
	}
	for _, e := range workload.Experiments {
		if !strings.Contains(stdout.String(), e.Title) || !strings.Contains(progress.String(), e.Name) {
			t.Errorf("%s has no table or showed no progress", e.Name)
		}
		if !regexp.MustCompile(`(?m)^BenchmarkAll/` + e.Name + `/\S+\t\d+(\t[-\d.]+ \S+)+$`).Match(read("results.txt")) {
			t.Errorf("%s has no results", e.Name)
		}
		if err := xml.Unmarshal(read(e.Name+".svg"), new(struct{})); err != nil {
			t.Errorf("%s.svg: %v", e.Name, err)
		}
	}
	if restartable() != strings.Contains(stdout.String(), "lmcas"+twoKSuffix) {
		t.Error("the 2k path should be measured beside the restartable one")
	}
}

func TestWrongFlagsAreExplained(t *testing.T) {
	for _, args := range []string{"-run nothing", "-sizes 1", "-sizes 129", "-words x", "-goroutines 0", "-rounds 0", "-time 0s", "-fast", "size"} {
		var message strings.Builder
		if _, err := parse(strings.Fields(args), &message); err == nil || message.Len() == 0 {
			t.Errorf("%s: error %v, message %q", args, err, message.String())
		}
	}
}

func TestContestantsAlternateAndRatiosAreMedians(t *testing.T) {
	var order string
	scripted := func(name string, times ...float64) workload.Contestant {
		return workload.Contestant{Name: name, Turn: func(workload.Budget) (workload.Result, error) {
			if len(times) == 0 {
				return workload.Result{}, errors.New("wrong final state")
			}
			defer func() { order, times = order+name, times[1:] }()
			return workload.Result{Metrics: map[string]float64{workload.Time: times[0]}}, nil
		}}
	}
	c := workload.Case{Contestants: []workload.Contestant{scripted("a", 10, 40, 900), scripted("b", 10, 20, 100)}}
	o, err := measure(c, 3, time.Second)
	if got := o.ratio(workload.Ratio{Ours: "a", Baseline: "b"}); err != nil || order != "abbaab" || got != (spread{1.5, 2, 5.5}) {
		t.Errorf("error %v, order %s, ratio %v", err, order, got)
	}
	if _, err := measure(c, 1, time.Second); err == nil {
		t.Error("a wrong final state went unreported")
	}
}

func TestBusyMachineGetsAWarning(t *testing.T) {
	for want, c := range map[string]conditions{
		"":           {[]float64{100, 480, 100, 480, 5e6}, []float64{0, 0, 0.01, 0, 0.9}},
		"round trip": {[]float64{100, 5e6, 5e6}, []float64{0, 0, 0}},
		"took 50%":   {[]float64{0, 0}, []float64{0.5, 0.5}},
	} {
		if table := (report{conditions: c}).table(); strings.Contains(table, "Warning") != (want != "") || !strings.Contains(table, want) {
			t.Errorf("%v gives:%s", c, table)
		}
	}
}

func TestEveryLineHasAColourOfItsOwn(t *testing.T) {
	owners := map[color.Color]string{}
	for _, e := range workload.Experiments {
		if e.Axis == "" {
			continue
		}
		for _, c := range e.Cases(workload.Short)[0].Contestants {
			colour := lookOf(c.Name).colour
			if owner := owners[colour]; owner != "" && owner != c.Name || colour == color.Black {
				t.Errorf("%s has no colour, or that of %s", c.Name, owner)
			}
			owners[colour] = c.Name
		}
	}
}
