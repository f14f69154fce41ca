package workload

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"time"
)

// A process has only one first call, so each is made by a child.

const firstCallVariable = "LMCAS_BENCH_FIRST_CALL"

var firstCallers = map[string]func(k int) state{"lmcas": swapWords, "Harris-Fraser": harrisWords}

// ServeFirstCall must begin main and TestMain. In a child, it prints the time of
// one operation and exits.
func ServeFirstCall() {
	var name string
	var k int
	if _, err := fmt.Sscan(os.Getenv(firstCallVariable), &name, &k); err != nil {
		return
	}
	s := firstCallers[name](k)
	work := s.worker(0)
	runtime.KeepAlive(time.Since(time.Now())) // the clock's own first call
	start := time.Now()
	work(1)
	elapsed := time.Since(start)
	if err := s.check(1); err != nil {
		fmt.Print(err)
		os.Exit(1)
	}
	fmt.Print(elapsed.Nanoseconds())
	os.Exit(0)
}

//go:noinline
func firstCall(name string, k int) Contestant {
	return Contestant{name, func(budget Budget) (Result, error) {
		self, err := os.Executable()
		if err != nil {
			return Result{}, err
		}
		children, total := max(budget.Operations, 1), 0.0
		for range children {
			child := exec.Command(self)
			child.Env = append(os.Environ(), fmt.Sprint(firstCallVariable, "=", name, " ", k))
			out, err := child.CombinedOutput()
			if err != nil {
				return Result{}, fmt.Errorf("%w: %s", err, out)
			}
			ns, err := strconv.ParseFloat(string(out), 64)
			if err != nil {
				return Result{}, err
			}
			total += ns
		}
		return Result{children, map[string]float64{Time: total / float64(children)}}, nil
	}}
}

func firstCallCases(grid Grid) (cases []Case) {
	for _, k := range grid.Sizes {
		cases = append(cases, Case{Name: fmt.Sprint(k, " words"), X: k,
			Contestants: []Contestant{firstCall("lmcas", k), firstCall("Harris-Fraser", k)},
			Ratios:      against("lmcas", "Harris-Fraser")})
	}
	return cases
}
