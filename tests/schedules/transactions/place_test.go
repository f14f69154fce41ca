//go:build lmcas_sched

package transactions

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/wait"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/tests/internal/objects/vars"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

// A search is a program on variables of two words, whose copies can stop half-way.
type search struct {
	name        string
	threads     [][]op
	script      []schedtest.Stage
	preemptions int
}

// run explores the program, and freezes each of its threads. Afterwards, no variable may
// keep a value that has been replaced.
func (s search) run(t *testing.T) {
	ops := schedtest.Ops[op]{
		Before:  []op{store("0", 1), store("1", 1), store("2", 1)}, // one at a time, so all are in place
		Threads: s.threads,
		After:   []op{{Method: "audit"}, commit("012", "", 0)},
	}
	p := schedtest.TwoK.Apply(schedtest.Linearizable(vars.Wide, ops, schedtest.NothingRetired))
	p.Script = s.script
	if !cell.InPlace && strings.Contains(s.name, "settl") {
		p.Script = nil
	}
	t.Run(s.name, func(t *testing.T) { schedtest.Explore(t, p, s.preemptions) })
	t.Run(s.name+", frozen", func(t *testing.T) {
		for victim := range s.threads {
			schedtest.FreezeThread(t, p, victim)
		}
	})
}

// unsettled stops a thread after its swap, before it copies its first value in.
func unsettled(thread int) schedtest.Stage {
	return schedtest.Stage{Thread: thread, Until: func(s sched.Step) bool {
		return s.In("copyValue") && (s.In("settle") || s.In("replaceQuickly"))
	}}
}

func TestValuesInPlace(t *testing.T) {
	first := []schedtest.Stage{unsettled(0)}
	for _, s := range []search{
		{"a load", [][]op{{update("0"), update("0")}, {load("0")}}, nil, 3},
		{"a Get", [][]op{{commit("", "0", 2), commit("", "01", 3)}, {commit("0", "", 0)}}, nil, 3},
		{"a second Get", [][]op{{update("0")}, {commit("00", "", 0)}}, nil, 3},
		{"updates", [][]op{{update("0"), update("0")}, {update("0")}}, nil, 3},
		{"a swap and a store", [][]op{{{Method: "swap", Write: "0", Value: 2}}, {store("0", 3), load("0")}}, nil, 3},
		{"the first write", [][]op{{update("3")}, {update("3")}, {load("3")}}, nil, 2},
		{"too many for a desk", [][]op{{commit("", "012", 2)}, {update("2"), load("2")}}, nil, 2},
		{"a draft that settles", [][]op{{update("0"), update("0")}, {load("0")}}, first, 3},
		{"a desk that is reused after settling", [][]op{{commit("", "01", 2), update("2")}, {load("0")}}, first, 3},
		{"an update overtakes the unsettled", [][]op{{update("0")}, {update("0"), update("0")}}, first, 3},
		{"a commit overtakes the unsettled", [][]op{{commit("", "01", 2)}, {commit("0", "0", 1), load("0")}}, first, 3},
		{"two overtake the unsettled", [][]op{{update("0")}, {store("0", 3), load("0")}, {store("0", 4)}}, first, 2},
	} {
		s.run(t)
	}
	t.Run("sampled", func(t *testing.T) {
		schedtest.SampleObject(t, vars.Wide, 150, func(do func(op) vars.Values) error {
			if kept := do(op{Method: "audit"}); kept != (vars.Values{}) {
				return fmt.Errorf("replaced values are kept: %v", kept)
			}
			return schedtest.NothingRetired(do)
		})
	})
}

// The writer spoils every copy, until the reader claims its turn.
func TestReaderThatKeepsLosingClaimsATurn(t *testing.T) {
	schedtest.Harass(t, 200, func() (victim, rival func()) {
		v := mcas.NewVar(vars.NewPair(1))
		return func() { v.Load().Number() }, func() {
			sched.Point(sched.Load, v)
			if wait.Quiet() {
				v.Store(vars.NewPair(2))
			}
		}
	})
}
