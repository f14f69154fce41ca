// Bench measures lmcas against mutexes and other libraries on this machine. It
// prints tables of ratios, and writes them, every turn in Go's benchmark format,
// and SVG charts to a directory. With no flags it takes about four minutes.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/bench/harris"
	"github.com/lmcas/lmcas/bench/workload"
)

type options struct {
	experiments []workload.Experiment
	grid        workload.Grid
	rounds      int
	turn        time.Duration
	out         string
}

// numbers returns a flag's parser for a list of integers in a range.
func numbers(into *[]int, least, most int) func(string) error {
	return func(list string) error {
		for field := range strings.SplitSeq(list, ",") {
			n, err := strconv.Atoi(field)
			if err != nil || n < least || n > most {
				return fmt.Errorf("%q is not a number from %d to %d", field, least, most)
			}
			*into = append(*into, n)
		}
		*into = slices.Compact(slices.Sorted(slices.Values(*into)))
		return nil
	}
}

// parse writes what is wrong with args to stderr, as well as returning it.
func parse(args []string, stderr io.Writer) (o options, err error) {
	var names []string
	for _, e := range workload.Experiments {
		names = append(names, e.Name)
	}
	var chosen workload.Grid
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Func("run", "`experiments` to run, with commas (default all): "+strings.Join(names, ", "), func(list string) error {
		for name := range strings.SplitSeq(list, ",") {
			i := slices.Index(names, name)
			if i < 0 {
				return fmt.Errorf("no experiment %q", name)
			}
			o.experiments = append(o.experiments, workload.Experiments[i])
		}
		return nil
	})
	full := flags.Bool("full", false, "run the full grid of sizes, which takes about ten minutes")
	flags.Func("sizes", "`list` of words in one operation, for size and first", numbers(&chosen.Sizes, 2, harris.MaxEntries))
	flags.Func("words", "`list` of words to choose among, for transfers", numbers(&chosen.Words, 2, 16*lmcas.MaxRecords))
	flags.Func("goroutines", "`list` of goroutines, for counters", numbers(&chosen.Goroutines, 1, 100_000))
	flags.IntVar(&o.rounds, "rounds", 9, "turns that each contestant takes")
	flags.DurationVar(&o.turn, "time", 40*time.Millisecond, "length of a turn")
	flags.StringVar(&o.out, "out", "out", "`directory` for the results")
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	if flags.NArg() > 0 || o.rounds < 1 || o.turn <= 0 {
		err := errors.New("bench: -rounds and -time must be positive, and there are no arguments but flags; see -help")
		fmt.Fprintln(stderr, err)
		return o, err
	}
	if o.experiments == nil {
		o.experiments = workload.Experiments
	}
	o.grid = workload.Short
	if *full {
		o.grid = workload.Full
	}
	for into, list := range map[*[]int][]int{&o.grid.Sizes: chosen.Sizes, &o.grid.Words: chosen.Words, &o.grid.Goroutines: chosen.Goroutines} {
		if list != nil {
			*into = list
		}
	}
	return o, nil
}

func run(o options, stdout, progress io.Writer) error {
	if err := os.MkdirAll(o.out, 0o755); err != nil {
		return err
	}
	write := func(name, content string) error {
		return os.WriteFile(filepath.Join(o.out, name), []byte(content), 0o644)
	}
	bothPaths, path := restartable(), "Operations take the 2k path: the restartable one is not to be had here."
	if bothPaths {
		path = "Operations take the restartable path, unless the 2k path is named."
	}
	tables := fmt.Sprintf("%s\n%s\nMedians of %d alternating turns of %v. A ratio is ours over the baseline's; lower is better, except for a share.\n",
		machine(), path, o.rounds, o.turn)
	fmt.Fprint(stdout, tables)

	var reports []report
	for n, e := range o.experiments {
		r, cases := report{Experiment: e}, e.Cases(o.grid)
		for i, c := range cases {
			const eraseLine = "\r\x1b[K"
			fmt.Fprintf(progress, "%s (%d of %d), case %d of %d", e.Name, n+1, len(o.experiments), i+1, len(cases))
			if bothPaths && c.BothPaths {
				c = withBothPaths(c, order{Experiment: e.Name, Grid: o.grid, Case: i})
			}
			err1 := r.sample(min(o.turn, 20*time.Millisecond))
			outcome, err2 := measure(c, o.rounds, o.turn)
			fmt.Fprint(progress, eraseLine)
			if err := errors.Join(err1, err2); err != nil {
				return fmt.Errorf("%s: %w", e.Name, err)
			}
			r.outcomes = append(r.outcomes, outcome)
		}
		fmt.Fprint(stdout, r.table())

		// After each experiment, so that a run that is interrupted keeps what it has.
		reports, tables = append(reports, r), tables+r.table()
		chart, err := r.chart()
		if err := errors.Join(err, write(e.Name+".svg", chart), write("ratios.md", tables), write("results.txt", benchmarkFormat(reports))); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(reports, func(r report) bool { return r.warning() != "" }) {
		fmt.Fprintln(stdout, "\nWarning: the machine was too busy for some of these tables. Stop other programs, and run it again.")
	}
	fmt.Fprintf(stdout, "\nWrote ratios.md, results.txt and the charts to %s\n", o.out)
	return nil
}

func main() {
	serveAsChild()
	o, err := parse(os.Args[1:], os.Stderr)
	if errors.Is(err, flag.ErrHelp) {
		return
	} else if err != nil {
		os.Exit(2)
	}
	progress := io.Discard
	if term.IsTerminal(int(os.Stderr.Fd())) {
		progress = os.Stderr
	}
	if err := run(o, os.Stdout, progress); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}
