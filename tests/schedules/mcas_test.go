//go:build lmcas_sched

package schedules

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/tests/internal/objects"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

func TestTransactions(t *testing.T) {
	type op = objects.VarOp
	commit := func(read, write string, value int) op {
		return op{Method: "commit", Read: read, Write: write, Value: value}
	}
	store := func(v string, value int) op { return op{Method: "store", Write: v, Value: value} }
	for name, threads := range map[string][][]op{
		"increments":    {{commit("0", "0", 1)}, {commit("0", "0", 1)}},
		"write skew":    {{commit("01", "0", 1)}, {commit("01", "1", 1)}},
		"blind writes":  {{commit("", "01", 2)}, {commit("", "10", 3), {Method: "load", Write: "0"}}},
		"small reader":  {{commit("01", "", 0)}, {store("0", 2), store("1", 2)}},
		"large reader":  {{commit("0123", "", 0)}, {commit("", "03", 2), commit("", "23", 3)}},
		"newer twice":   {{commit("0123", "", 0)}, {commit("", "23", 2), commit("", "23", 3)}},
		"failing body":  {{{Method: "fail", Read: "012", Write: "0"}}, {commit("0", "02", 1)}},
		"branches":      {{{Method: "orelse", Read: "01", Write: "1"}}, {commit("1", "0", 1)}},
		"two readers":   {{commit("012", "", 0)}, {commit("210", "", 0)}, {commit("", "02", 2)}},
		"three writers": {{commit("0", "1", 1)}, {commit("1", "2", 1)}, {commit("2", "0", 1)}},
	} {
		ops := schedtest.Ops[op]{Before: []op{commit("", "0123", 1)}, Threads: threads, After: []op{commit("0123", "", 0)}}
		p := schedtest.Linearizable(objects.Vars, ops, nothingRetired)
		t.Run(name, func(t *testing.T) { schedtest.Explore(t, p, 5-len(threads)) })
		t.Run(name+" frozen", func(t *testing.T) { schedtest.Freeze(t, p) })
	}
	t.Run("sampled", func(t *testing.T) { sample(t, objects.Vars, 300, nothingRetired) })
}

// A history shows only the run that counted. This looks inside the others.
func TestBodiesSeeOnlyRealStates(t *testing.T) {
	setAll := func(vars []mcas.Var[int], value int) {
		must(mcas.Atomically(func(tx *mcas.Tx) error {
			for i := range vars {
				vars[i].Set(tx, value)
			}
			return nil
		}))
	}
	for _, c := range []struct {
		name                string
		recovers, advancer  bool
		writes, preemptions int
	}{
		{"one write", false, false, 1, 3},
		{"writes until it captures", false, false, 3, 2},
		{"a body that recovers", true, false, 2, 2},
		{"another reader advances the clock", false, true, 1, 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			schedtest.Explore(t, schedtest.Program{New: func() schedtest.Case {
				vars := make([]mcas.Var[int], 4)
				setAll(vars, 1)
				var problem error
				read := func() {
					must(mcas.Atomically(func(tx *mcas.Tx) error {
						first := vars[0].Get(tx)
						for i := range vars {
							func() {
								if c.recovers {
									defer func() { _ = recover() }()
								}
								if v := vars[i].Get(tx); v != first {
									problem = fmt.Errorf("a body saw %d beside %d", v, first)
								}
							}()
						}
						return nil
					}))
				}
				threads := []func(){read, func() {
					for i := range c.writes {
						setAll(vars, 2+i)
					}
				}}
				if c.advancer {
					threads = append(threads, read)
				}
				return schedtest.Case{Threads: threads, Check: func() error { return problem }}
			}}, c.preemptions)
		})
	}
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// A lost wake-up leaves a thread asleep for ever, which fails the run.
func TestWakeUps(t *testing.T) {
	is := func(v *mcas.Var[int], want int) func(*mcas.Tx) error {
		return func(tx *mcas.Tx) error {
			if v.Get(tx) != want {
				return mcas.ErrRetry
			}
			return nil
		}
	}
	await := func(body func(*mcas.Tx) error) func() { return func() { must(mcas.Atomically(body)) } }
	for name, threads := range map[string]func(x, y *mcas.Var[int]) []func(){
		"store": func(x, _ *mcas.Var[int]) []func() {
			return []func(){await(is(x, 5)), func() { x.Store(4); x.Store(5) }}
		},
		"transaction": func(x, y *mcas.Var[int]) []func() {
			return []func(){await(is(x, 5)), await(func(tx *mcas.Tx) error { y.Set(tx, 1); x.Set(tx, 5); return nil })}
		},
		"first branch": func(x, y *mcas.Var[int]) []func() {
			either := func(tx *mcas.Tx) error { return tx.OrElse(is(x, 5), is(y, 5)) }
			return []func(){await(either), func() { y.Store(4); x.Store(5) }}
		},
		"ping pong": func(x, y *mcas.Var[int]) []func() {
			return []func(){func() { x.Store(1); await(is(y, 1))() }, func() { await(is(x, 1))(); y.Store(1) }}
		},
		"slow waker": func(x, _ *mcas.Var[int]) []func() {
			return []func(){await(is(x, 5)), func() { x.Store(4) }, func() { await(is(x, 4))(); x.Store(5) }}
		},
		"one of two gives up": func(x, _ *mcas.Var[int]) []func() {
			ctx, cancel := context.WithCancel(context.Background())
			return []func(){
				await(is(x, 5)),
				func() {
					if err := mcas.AtomicallyContext(ctx, is(x, 6)); !errors.Is(err, context.Canceled) {
						panic(err)
					}
				},
				func() { sched.Point(sched.Store, x); cancel(); x.Store(5) },
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			schedtest.Explore(t, schedtest.Program{New: func() schedtest.Case {
				return schedtest.Case{Threads: threads(mcas.NewVar(0), mcas.NewVar(0)), Check: func() error { return nil }}
			}}, 3)
		})
	}
}
