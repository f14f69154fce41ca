package main

import (
	"encoding/json"
	"log"
	"os"
	"os/exec"
	"runtime"
	"slices"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/bench/workload"
	"github.com/lmcas/lmcas/internal/testutil"
)

// restartable waits until this process has settled on a path, and says which.
func restartable() bool {
	var words [3]lmcas.Int64
	return testutil.AwaitSections(func() { lmcas.CompareAndSwap(words[0].Expect(0), words[2].Expect(0)) })
}

// A process has one path, so each turn on the other is made by a child.
const (
	orderVariable = "LMCAS_BENCH_TURN"
	twoKSuffix    = ", 2k path"
)

// An order is for one turn of a case's first contestant.
type order struct {
	Experiment string
	Grid       workload.Grid
	Case       int
	Budget     workload.Budget
}

// withBothPaths adds a twin of c's first contestant, on the 2k path.
func withBothPaths(c workload.Case, o order) workload.Case {
	ours := c.Contestants[0].Name
	twin := workload.Contestant{Name: ours + twoKSuffix, Turn: func(b workload.Budget) (workload.Result, error) {
		o.Budget = b
		return o.send()
	}}
	c.Contestants = slices.Insert(slices.Clone(c.Contestants), 1, twin)
	var ratios []workload.Ratio
	for _, r := range c.Ratios {
		ratios = append(ratios, r)
		if r.Ours == ours && r.Metric != workload.Share {
			r.Ours = twin.Name
			ratios = append(ratios, r)
		}
	}
	c.Ratios = ratios
	return c
}

func (o order) send() (result workload.Result, err error) {
	self, err := os.Executable()
	if err != nil {
		return result, err
	}
	encoded, err := json.Marshal(o)
	if err != nil {
		return result, err
	}
	child := exec.Command(self)
	child.Env = append(os.Environ(), "LMCAS_SYSCALLS=0", orderVariable+"="+string(encoded))
	child.Stderr = os.Stderr
	out, err := child.Output()
	if err != nil {
		return result, err
	}
	err = json.Unmarshal(out, &result)
	return result, err
}

// serveAsChild must begin main and TestMain. In a child, it does what is asked and exits.
func serveAsChild() {
	workload.ServeFirstCall()
	var o order
	if json.Unmarshal([]byte(os.Getenv(orderVariable)), &o) != nil {
		return
	}
	i := slices.IndexFunc(workload.Experiments, func(e workload.Experiment) bool { return e.Name == o.Experiment })
	turn := workload.Experiments[i].Cases(o.Grid)[o.Case].Contestants[0].Turn
	result, err := turn(o.Budget) // to warm up
	runtime.GC()
	if err == nil {
		result, err = turn(o.Budget)
	}
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(result)
	}
	if err != nil {
		log.Fatal(err)
	}
	os.Exit(0)
}
