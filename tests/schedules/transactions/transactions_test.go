//go:build lmcas_sched

package transactions

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/wait"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/tests/internal/objects/vars"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

func TestMain(m *testing.M) { schedtest.Main(m) }

type op = vars.Op

func commit(read, write string, value int) op {
	return op{Method: "commit", Read: read, Write: write, Value: value}
}
func store(v string, value int) op { return op{Method: "store", Write: v, Value: value} }
func update(v string) op           { return op{Method: "update", Write: v, Value: 1} }
func load(v string) op             { return op{Method: "load", Write: v} }
func view(read string) op          { return op{Method: "view", Read: read} }

func TestTransactions(t *testing.T) {
	for name, threads := range map[string][][]op{
		"increments":             {{commit("0", "0", 1)}, {commit("0", "0", 1)}},
		"write skew":             {{commit("01", "0", 1)}, {commit("01", "1", 1)}},
		"blind writes":           {{commit("", "01", 2)}, {commit("", "10", 3), load("0")}},
		"small reader":           {{commit("01", "", 0)}, {store("0", 2), store("1", 2)}},
		"large reader":           {{commit("0123", "", 0)}, {commit("", "03", 2), commit("", "23", 3)}},
		"newer twice":            {{commit("0123", "", 0)}, {commit("", "23", 2), commit("", "23", 3)}},
		"crossed checks":         {{commit("01", "0", 1)}, {commit("10", "1", 1), commit("01", "", 0)}},
		"a check is overwritten": {{commit("01", "0", 1)}, {store("1", 3), load("0")}},
		"two checks":             {{commit("012", "0", 1)}, {store("1", 3), store("2", 3), load("0")}},
		"failing body":           {{{Method: "fail", Read: "012", Write: "0"}}, {commit("0", "02", 1)}},
		"branches":               {{{Method: "orelse", Read: "01", Write: "1"}}, {commit("1", "0", 1)}},
		"two readers":            {{commit("012", "", 0)}, {commit("210", "", 0)}, {commit("", "02", 2)}},
		"three writers":          {{commit("0", "1", 1)}, {commit("1", "2", 1)}, {commit("2", "0", 1)}},
	} {
		ops := schedtest.Ops[op]{Before: []op{commit("", "0123", 1)}, Threads: threads, After: []op{commit("0123", "", 0)}}
		p := schedtest.Linearizable(vars.Object, ops, schedtest.NothingRetired)
		for _, s := range schedtest.BothPaths {
			if s == schedtest.TwoK || !strings.Contains(name, "reader") {
				t.Run(name+" "+s.Name, func(t *testing.T) { schedtest.Explore(t, s.Apply(p), 5-len(threads)) })
				t.Run(name+" frozen "+s.Name, func(t *testing.T) { schedtest.Freeze(t, s.Apply(p)) })
			}
		}
	}
	t.Run("sampled", func(t *testing.T) { schedtest.SampleObject(t, vars.Object, 300, schedtest.NothingRetired) })
}

// A history shows only the run that counted. This looks inside the others.
func TestBodiesSeeOnlyRealStates(t *testing.T) {
	for _, c := range []struct {
		name                string
		recovers, advancer  bool
		writes, preemptions int
	}{
		{"one write", false, false, 1, 3},
		{"writes until it opens a view", false, false, 3, 2},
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

// The reader makes itself stale until it has a view. That run then meets variable 2, which
// may be newer, and catches up or else reads its history.
func TestRunInAViewThatFindsANewVariable(t *testing.T) {
	schedtest.Explore(t, schedtest.Program{New: func() schedtest.Case {
		vars := make([]mcas.Var[int], 4)
		set := func(value int, which ...int) {
			must(mcas.Atomically(func(tx *mcas.Tx) error {
				for _, i := range which {
					vars[i].Set(tx, value)
				}
				return nil
			}))
		}
		var problem error
		read := func() {
			must(mcas.Atomically(func(tx *mcas.Tx) error {
				vars[0].Get(tx)
				if tx.Attempt() <= 2 {
					set(0, 0, 3)
					vars[3].Get(tx) // which is stale
				}
				if a, b := vars[1].Get(tx), vars[2].Get(tx); a != b {
					problem = fmt.Errorf("a body saw %d beside %d", a, b)
				}
				return nil
			}))
		}
		return schedtest.Case{Threads: []func(){read, func() { set(1, 1, 2) }}, Check: func() error { return problem }}
	}}, 2)
}

// Thread 0 defeats itself until it has a claim. Wherever it then stops, the others
// finish; and in every schedule the claim goes with it.
func TestClaims(t *testing.T) {
	p := schedtest.Program{New: func() schedtest.Case {
		var v mcas.Var[int]
		increment := func(tx *mcas.Tx) error { v.Set(tx, v.Get(tx)+1); return nil }
		added := 3
		claimant := func() {
			must(mcas.Atomically(func(tx *mcas.Tx) error {
				must(increment(tx))
				if tx.Attempt() <= 2 {
					must(mcas.Atomically(increment))
					added++
				}
				return nil
			}))
		}
		other := func() { must(mcas.Atomically(increment)) }
		return schedtest.Case{Threads: []func(){claimant, other, other}, Check: func() error {
			if v.Load() != added || !wait.Quiet() {
				return fmt.Errorf("%d of %d increments, and quiet is %v", v.Load(), added, wait.Quiet())
			}
			return nil
		}}
	}}
	t.Run("explored", func(t *testing.T) { schedtest.Explore(t, p, 3) })
	t.Run("claimant frozen", func(t *testing.T) { schedtest.FreezeThread(t, p, 0) })
	t.Run("anyone frozen", func(t *testing.T) { schedtest.Freeze(t, p) })
}

func TestAwait(t *testing.T) {
	problem := errors.New("problem")
	for name, c := range map[string]struct {
		first   func(permits, other *mcas.Var[int], tx *mcas.Tx) error // after its Await has accepted
		permits int
	}{
		"takes":        {func(permits, _ *mcas.Var[int], tx *mcas.Tx) error { permits.Set(tx, permits.Get(tx)-1); return nil }, 2},
		"only looks":   {func(_, _ *mcas.Var[int], _ *mcas.Tx) error { return nil }, 1},
		"fails":        {func(_, _ *mcas.Var[int], _ *mcas.Tx) error { return problem }, 1},
		"is cancelled": {nil, 1},
		"sleeps again": {func(_, other *mcas.Var[int], tx *mcas.Tx) error {
			_, err := other.Await(tx, func(n int) bool { return n > 0 })
			return err
		}, 1},
	} {
		t.Run(name, func(t *testing.T) {
			schedtest.Explore(t, schedtest.Program{New: func() schedtest.Case {
				permits, other := mcas.NewVar(0), mcas.NewVar(0)
				ctx, cancel := context.WithCancel(context.Background())
				some := func(n int) bool { return n > 0 }
				first := func() {
					_ = mcas.AtomicallyContext(ctx, func(tx *mcas.Tx) error {
						if _, err := permits.Await(tx, some); err != nil || c.first == nil {
							return err
						}
						return c.first(permits, other, tx)
					})
				}
				second := func() {
					must(mcas.Atomically(func(tx *mcas.Tx) error { _, err := permits.Await(tx, some); return err }))
					other.Store(1)
				}
				writer := func() {
					permits.Store(c.permits)
					if c.first == nil {
						cancel()
					}
				}
				return schedtest.Case{Threads: []func(){first, second, writer}, Check: func() error { cancel(); return nil }}
			}}, 3)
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
		"one write": func(x, _ *mcas.Var[int]) []func() { // which needs no group, and so takes the shortcut
			return []func(){await(is(x, 5)), await(func(tx *mcas.Tx) error { x.Set(tx, 5); return nil })}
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
