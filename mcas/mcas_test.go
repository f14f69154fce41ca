package mcas

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"
	"testing/synctest"

	"github.com/google/go-cmp/cmp"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/internal/txlog"
)

// run commits a body that cannot fail.
func run(t *testing.T, body func(tx *Tx)) {
	if err := Atomically(func(tx *Tx) error { body(tx); return nil }); err != nil {
		t.Error(err)
	}
}

func sum(tx *Tx, vars []Var[int]) (total int) {
	for i := range vars {
		total += vars[i].Get(tx)
	}
	return total
}

func TestAnyTypeWorks(t *testing.T) {
	roundTrip(t, []int{1}, []int{2})
	roundTrip(t, map[string]int{"a": 1}, nil)
	roundTrip(t, struct{}{}, struct{}{})
	roundTrip[any](t, "text", nil)
}

func roundTrip[T any](t *testing.T, a, b T) {
	var zero T
	var v Var[T]
	got := []T{v.Load(), NewVar(a).Load()}
	run(t, func(tx *Tx) {
		got = append(got, v.Get(tx))
		v.Set(tx, a)
		got = append(got, v.Get(tx), v.Load())
		v.Set(tx, b)
	})
	got = append(got, v.Load())
	v.Store(a)
	if diff := cmp.Diff([]T{zero, a, zero, a, zero, b, a}, append(got, v.Load())); diff != "" {
		t.Errorf("%T: %s", a, diff)
	}
}

func TestZeroSizeWritesAreVersions(t *testing.T) {
	v, w, runs := NewVar(struct{}{}), NewVar(0), 0
	run(t, func(tx *Tx) {
		v.Get(tx)
		if runs == 0 {
			v.Store(struct{}{})
		}
		runs++
		w.Set(tx, 1)
	})
	if runs != 2 {
		t.Errorf("%d runs", runs)
	}
}

func TestErrorsAndPanicsDiscardWrites(t *testing.T) {
	v, problem := NewVar(1), errors.New("test: problem")
	write := func(tx *Tx) {
		v.Set(tx, 2)
		tx.OnCommit(func() { t.Error("a hook ran") })
	}
	if err := Atomically(func(tx *Tx) error { write(tx); return problem }); err != problem {
		t.Errorf("returned %v", err)
	}
	testutil.Parallel(1, func(int, *rand.Rand) { run(t, func(tx *Tx) { write(tx); runtime.Goexit() }) })
	defer func() {
		if got := recover(); got != problem || v.Load() != 1 {
			t.Errorf("recovered %v, and v is %d", got, v.Load())
		}
	}()
	run(t, func(tx *Tx) { write(tx); panic(problem) })
}

func TestRecoveringTheAbortCommitsNothingStale(t *testing.T) {
	for name, after := range map[string]func() error{
		"nil":   func() error { return nil },
		"error": func() error { return errors.New("wrapped") },
		"panic": func() error { panic("wrapped") },
	} {
		a, b, out, first := NewVar(1), NewVar(1), NewVar(0), true
		err := Atomically(func(tx *Tx) (err error) {
			defer func() {
				if recover() != nil {
					err = after()
				}
			}()
			out.Set(tx, a.Get(tx))
			if first {
				first = false
				run(t, func(tx *Tx) { a.Set(tx, 2); b.Set(tx, 2) })
			}
			out.Set(tx, out.Get(tx)+b.Get(tx))
			return nil
		})
		if err != nil || out.Load() != 4 {
			t.Errorf("%s: returned %v and wrote %d", name, err, out.Load())
		}
	}
}

func TestBodiesNeverSeeABrokenInvariant(t *testing.T) {
	testutil.Procs(t, 6)
	for _, n := range []int{2, 3 * txlog.SmallReads} {
		vars := make([]Var[int], n)
		testutil.Parallel(6, func(id int, random *rand.Rand) {
			for range testutil.Scale(60_000 / n) {
				from, to := &vars[random.IntN(n)], &vars[random.IntN(n)]
				run(t, func(tx *Tx) {
					if id%2 == 0 {
						from.Set(tx, from.Get(tx)-1)
						to.Set(tx, to.Get(tx)+1)
					} else if total := sum(tx, vars); total != 0 {
						t.Errorf("a body saw a total of %d", total)
					}
				})
			}
		})
	}
}

func TestReaderFinishesThoughEveryRunIsOverwritten(t *testing.T) {
	for _, shift := range []int{0, 7} { // in the same order each time, and not
		vars, runs := make([]Var[int], 40), 0
		run(t, func(tx *Tx) {
			if runs++; runs > len(vars)+2 {
				t.Fatal("more runs than the documented bound")
			}
			start := runs * shift % len(vars)
			first := vars[start].Get(tx)
			run(t, func(tx *Tx) {
				for i := range vars {
					vars[i].Set(tx, runs)
				}
			})
			if total := sum(tx, vars[start:]) + sum(tx, vars[:start]); total != first*len(vars) {
				t.Errorf("a total of %d beside %d", total, first)
			}
		})
	}
}

func TestLargeReaderFinishesAmongBusyWriters(t *testing.T) {
	vars := make([]Var[int], 1000)
	for range 3 {
		testutil.Meanwhile(t, func() {
			from, to := &vars[rand.N(len(vars))], &vars[rand.N(len(vars))]
			run(t, func(tx *Tx) { from.Set(tx, from.Get(tx)-1); to.Set(tx, to.Get(tx)+1) })
		})
	}
	for range testutil.Scale(20) {
		run(t, func(tx *Tx) {
			if total := sum(tx, vars); total != 0 {
				t.Errorf("a total of %d", total)
			}
		})
	}
}

func TestOrdinaryTransactionsLeaveTheClockAlone(t *testing.T) {
	vars := make([]Var[int], 100)
	for i := range vars {
		vars[i].Store(1)
	}
	run(t, func(tx *Tx) { sum(tx, vars) }) // may advance it past those stores
	before := cell.Now()
	run(t, func(tx *Tx) { sum(tx, vars) })
	run(t, func(tx *Tx) {
		for range 100 {
			NewVar(1).Get(tx)
		}
	})
	for range 10 {
		run(t, func(tx *Tx) { vars[0].Set(tx, sum(tx, vars[:2])) })
	}
	if cell.Now() != before {
		t.Error("the shared clock was written")
	}
}

func TestOrElseUndoesFailedBranches(t *testing.T) {
	a, b, problem := NewVar("a"), NewVar("b"), errors.New("problem")
	var events []string
	branch := func(v *Var[string], name string, result error) func(*Tx) error {
		return func(tx *Tx) error {
			v.Set(tx, v.Get(tx)+name)
			v.Set(tx, v.Get(tx)+name)
			tx.OnCommit(func() { events = append(events, name) })
			return result
		}
	}
	run(t, func(tx *Tx) {
		a.Set(tx, "A")
		results := []error{
			tx.OrElse(branch(a, "1", ErrRetry), branch(b, "2", nil), branch(b, "3", nil)),
			tx.OrElse(func(tx *Tx) error { // an inner success goes with its outer branch
				return errors.Join(tx.OrElse(branch(b, "4", nil)), fmt.Errorf("wrapped: %w", ErrRetry))
			}),
			tx.OrElse(branch(a, "5", problem), branch(a, "6", nil)),
			tx.OrElse(),
		}
		for i, want := range []error{nil, ErrRetry, problem, ErrRetry} {
			if results[i] != want {
				t.Errorf("OrElse %d returned %v", i, results[i])
			}
		}
		testutil.Panics(t, "test", "branch", func() {
			_ = tx.OrElse(func(tx *Tx) error { a.Set(tx, "7"); panic("test: branch") })
		})
	})
	if diff := cmp.Diff([]string{"2", "A", "b22"}, append(events, a.Load(), b.Load())); diff != "" {
		t.Error(diff)
	}
}

func TestOrElseUndoesAWriteThatAnInnerBranchHasReplaced(t *testing.T) {
	v := NewVar("before")
	inner := func(tx *Tx) error { v.Set(tx, "inner"); return nil }
	outer := func(tx *Tx) error {
		v.Set(tx, "outer")
		return errors.Join(tx.OrElse(inner), ErrRetry)
	}
	run(t, func(tx *Tx) {
		if err := tx.OrElse(outer); err != ErrRetry {
			t.Errorf("OrElse returned %v", err)
		}
	})
	if got := v.Load(); got != "before" {
		t.Errorf("the write of the %s branch took effect", got)
	}
}

func TestHooksRunOnceInOrderAfterTheCommit(t *testing.T) {
	v := NewVar(0)
	var seen []int
	testutil.Panics(t, "test", "hook", func() {
		run(t, func(tx *Tx) {
			if v.Get(tx) == 0 {
				v.Store(1) // this run will be discarded
			}
			v.Set(tx, 10)
			tx.OnCommit(func() { seen = append(seen, v.Load()); run(t, func(tx *Tx) { v.Set(tx, 11) }) })
			tx.OnCommit(func() { panic("test: hook") })
			tx.OnCommit(func() { seen = append(seen, v.Load()) })
		})
	})
	if diff := cmp.Diff([]int{10, 11}, seen); diff != "" {
		t.Error(diff)
	}
}

func TestMisusePanics(t *testing.T) {
	v := NewVar(1)
	var kept *Tx
	var noContext context.Context
	run(t, func(tx *Tx) { kept = tx })
	run(t, func(tx *Tx) { // which has the same log
		for _, c := range []struct {
			cause string
			f     func()
		}{
			{"after its body returned", func() { v.Get(kept) }},
			{"after its body returned", func() { v.Set(kept, 2) }},
			{"after its body returned", func() { kept.OnCommit(func() {}) }},
			{"after its body returned", func() { _ = kept.OrElse() }},
			{"nil Tx", func() { v.Set(nil, 2) }},
			{"nil Var", func() { (*Var[int])(nil).Get(tx) }},
			{"nil hook", func() { tx.OnCommit(nil) }},
			{"nil branch", func() { _ = tx.OrElse(nil) }},
			{"nil transaction body", func() { _ = Atomically(nil) }},
			{"after its body returned", func() { kept.Attempt() }},
			{"after its body returned", func() { _, _ = v.Await(kept, positive) }},
			{"nil function", func() { _, _ = v.Await(tx, nil) }},
			{"nil function", func() { v.Modify(tx, nil) }},
			{"nil transaction body", func() { _, _ = Do[int](t.Context(), nil) }},
			{"nil Context", func() { _ = AtomicallyContext(noContext, nil) }},
		} {
			testutil.Panics(t, "mcas", c.cause, c.f)
		}
	})
	if v.Load() != 1 {
		t.Error("a misuse wrote")
	}
}

func TestSizeLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a million variables")
	}
	vars := make([]Var[int], lmcas.MaxRecords+1)
	for _, n := range []int{len(vars), len(vars) - 1} {
		err := Atomically(func(tx *Tx) error { vars[0].Set(tx, sum(tx, vars[:n])+1); return nil })
		if fits := n <= lmcas.MaxRecords; fits != (err == nil) || fits != (vars[0].Load() == 1) || !fits && err != ErrTooLarge {
			t.Errorf("%d variables: returned %v and wrote %d", n, err, vars[0].Load())
		}
	}
}

func TestAllocationsAndRetention(t *testing.T) {
	a, b, blob := NewVar(0), NewVar(0), new(Var[*testutil.Blob])
	testutil.MaxAllocs(t, "a transfer", 3, func() {
		run(t, func(tx *Tx) { a.Set(tx, 0); a.Set(tx, a.Get(tx)-1); b.Set(tx, b.Get(tx)+1) })
	})
	testutil.Freed(t, "the log", func(v *testutil.Blob) {
		run(t, func(tx *Tx) { blob.Set(tx, v); a.Get(tx); tx.OnCommit(func() { v[0]++ }) })
		run(t, func(tx *Tx) { blob.Get(tx); blob.Set(tx, nil) })
	})
	runtime.KeepAlive(blob)
}

func TestDoReturnsOnlyACommittedResult(t *testing.T) {
	v, problem := NewVar(1), errors.New("problem")
	double := func(result error) func(*Tx) ([2]int, error) {
		return func(tx *Tx) ([2]int, error) {
			n := v.Modify(tx, func(n int) int { return 2 * n })
			if tx.Attempt() == 1 && result == nil {
				v.Store(5)
			}
			return [2]int{n, tx.Attempt()}, result
		}
	}
	if got, err := Do(t.Context(), double(nil)); got != [2]int{10, 2} || err != nil {
		t.Errorf("%v, %v", got, err)
	}
	if got, err := Do(t.Context(), double(problem)); got != [2]int{} || err != problem || v.Load() != 10 {
		t.Errorf("%v, %v, and v is %d", got, err, v.Load())
	}
}

func TestStatsCount(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		v, before := NewVar(0), ReadStats()
		sleeper := start(t.Context(), is(v, 7))
		_ = Atomically(func(*Tx) error { return errors.New("problem") })
		other := NewVar(0)
		run(t, func(tx *Tx) {
			v.Set(tx, 7+other.Get(tx))
			if tx.Attempt() == 1 {
				other.Store(0)
			}
		})
		<-sleeper
		if got := ReadStats(); got != (Stats{before.Commits + 2, before.Conflicts + 1, before.Sleeps + 1}) {
			t.Errorf("from %+v to %+v", before, got)
		}
	})
}

func TestHugeTransactionLeavesNothingBehind(t *testing.T) {
	vars := make([]Var[int], testutil.Scale(500_000))
	for i := range vars {
		vars[i].Store(0)
	}
	addToEach := func(vars []Var[int]) {
		run(t, func(tx *Tx) {
			_ = tx.OrElse(func(tx *Tx) error {
				for i := range vars {
					vars[i].Set(tx, vars[i].Get(tx)+1)
					tx.OnCommit(func() {})
				}
				return nil
			})
		})
	}
	before := testutil.LiveBytes()
	addToEach(vars)
	for i := range vars {
		vars[i].Store(0) // which takes it out of its box
	}
	testutil.ShedsDownTo(t, before+int64(len(vars)), func() { addToEach(vars[:20]); addToEach(vars[:200]) })
	runtime.KeepAlive(vars)
}
