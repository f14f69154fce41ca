//go:build lmcas_sched

package transactions

import (
	"testing"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/tests/internal/objects/vars"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

// The reader advances the clock at its third variable, and then trusts stamps. One
// thread writes its last variable. Another writes its first, and loads the last to learn
// which write came first. The reader must not see the later without the earlier.
func TestWritesBesideAReaderThatAdvancesTheClock(t *testing.T) {
	readAll := op{Method: "commit", Read: "0123"}
	for name, method := range map[string]string{"Store": "store", "Set": "commit"} {
		ops := schedtest.Ops[op]{
			Before: []op{{Method: "commit", Write: "0123", Value: 1}},
			Threads: [][]op{
				{readAll},
				{{Method: method, Write: "3", Value: 2}},
				{{Method: "store", Write: "0", Value: 2}, {Method: "load", Write: "3"}},
			},
			After: []op{readAll},
		}
		p := schedtest.TwoK.Apply(schedtest.Linearizable(vars.Object, ops, schedtest.NothingRetired))
		t.Run(name, func(t *testing.T) { schedtest.Explore(t, p, 3) })
	}
}

// Two threads await x, and one write lets both go on. The first to wake must wake the
// second, though its own commit also has a sleeper on y to wake.
func TestSleepersOnTwoVariables(t *testing.T) {
	type step = func(tx *mcas.Tx, v *mcas.Var[int]) error
	awaits := func(tx *mcas.Tx, v *mcas.Var[int]) error {
		_, err := v.Await(tx, func(n int) bool { return n > 0 })
		return err
	}
	retries := func(tx *mcas.Tx, v *mcas.Var[int]) error {
		if v.Get(tx) == 0 {
			return mcas.ErrRetry
		}
		return nil
	}
	for name, c := range map[string]struct {
		sleepOnY step
		writesX  bool
	}{
		"y is awaited":     {awaits, false},
		"y is retried":     {retries, false},
		"both are written": {awaits, true},
	} {
		t.Run(name, func(t *testing.T) {
			schedtest.Explore(t, schedtest.Program{New: func() schedtest.Case {
				x, y := mcas.NewVar(0), mcas.NewVar(0)
				thread := func(body func(*mcas.Tx) error) func() { return func() { must(mcas.Atomically(body)) } }
				relay := func(tx *mcas.Tx) error {
					err := awaits(tx, x)
					y.Set(tx, 1)
					if c.writesX {
						x.Set(tx, 2)
					}
					return err
				}
				threads := []func(){
					thread(relay),
					thread(func(tx *mcas.Tx) error { return awaits(tx, x) }),
					thread(func(tx *mcas.Tx) error { return c.sleepOnY(tx, y) }),
					func() { x.Store(1) },
				}
				// A lost wake-up leaves a thread asleep for ever, which fails the run.
				return schedtest.Case{Threads: threads, Check: func() error { return nil }}
			}}, 1)
		})
	}
}
