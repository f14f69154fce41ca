package mcas

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lmcas/lmcas/internal/testutil"
)

func positive(n int) bool { return n > 0 }

// acquire takes a permit, and counts its runs.
func acquire(permits *Var[int], runs *atomic.Int64) func(*Tx) error {
	return func(tx *Tx) error {
		runs.Add(1)
		n, err := permits.Await(tx, positive)
		permits.Set(tx, n-1)
		return err
	}
}

func finished(results []<-chan error) (which []int) {
	synctest.Wait()
	for i, result := range results {
		if len(result) > 0 {
			which = append(which, i)
		}
	}
	return which
}

func TestAwaitWakesOnlyTheLongestSleeperThatAccepts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		permits := NewVar(0)
		var runs atomic.Int64
		greedy := start(t.Context(), func(tx *Tx) error {
			runs.Add(1)
			_, err := permits.Await(tx, func(n int) bool { return n > 1000 })
			return err
		})
		var results []<-chan error
		for range 100 {
			results = append(results, start(t.Context(), acquire(permits, &runs)))
		}
		served := 0
		for _, n := range []int{0, -1, 1, 3, 0, 96} {
			permits.Store(n)
			served += max(n, 0)
			if got := finished(results); len(got) != served || served > 0 && got[served-1] != served-1 {
				t.Fatalf("after %d permits, these have one: %v", served, got)
			}
		}
		if runs.Load() != 1+2*100 {
			t.Errorf("%d runs", runs.Load())
		}
		permits.Store(1001)
		if <-greedy != nil {
			t.Error("did not commit")
		}
		requireNoWaiters(t, permits)
	})
}

func TestWokenSleeperPassesOnWhatItDoesNotTake(t *testing.T) {
	other := NewVar(0)
	for name, after := range map[string]func(*Tx) error{
		"only reads":    func(*Tx) error { return nil },
		"writes others": func(tx *Tx) error { other.Set(tx, 0); return nil },
		"fails":         func(*Tx) error { return errors.New("problem") },
		"panics":        func(*Tx) error { panic("problem") },
		"exits":         func(*Tx) error { runtime.Goexit(); return nil },
		"sleeps again":  is(other, 1),
		"hooks block":   func(tx *Tx) error { tx.OnCommit(func() { time.Sleep(time.Hour) }); return nil },
	} {
		synctest.Test(t, func(t *testing.T) {
			permits := NewVar(0)
			ctx, cancel := context.WithCancel(t.Context())
			start(ctx, func(tx *Tx) error {
				if _, err := permits.Await(tx, positive); err != nil {
					return err
				}
				return after(tx)
			})
			second := start(ctx, acquire(permits, new(atomic.Int64)))
			permits.Store(1)
			if len(finished([]<-chan error{second})) != 1 {
				t.Errorf("the first %s, and the second still sleeps", name)
			}
			cancel()
			time.Sleep(2 * time.Hour)
			requireNoWaiters(t, permits, other)
		})
	}
}

func TestSleeperThatIsCancelledAsItIsWokenPassesItOn(t *testing.T) {
	testutil.OneProcessor(t) // so that it does not run between the two
	synctest.Test(t, func(t *testing.T) {
		permits := NewVar(0)
		ctx, cancel := context.WithCancel(t.Context())
		first := start(ctx, acquire(permits, new(atomic.Int64)))
		second := start(t.Context(), acquire(permits, new(atomic.Int64)))
		cancel()
		permits.Store(1)
		if !errors.Is(<-first, context.Canceled) || <-second != nil {
			t.Error("want the first cancelled, and the second served")
		}
	})
}

func TestWhatWakesAnAwait(t *testing.T) {
	above := func(v *Var[int], n int) func(*Tx) error {
		return func(tx *Tx) error { _, err := v.Await(tx, func(x int) bool { return x > n }); return err }
	}
	for name, c := range map[string]struct {
		body func(tx *Tx, v *Var[int]) error
		runs []int // after storing 0, 5 and 50
	}{
		"alone":      {func(tx *Tx, v *Var[int]) error { return above(v, 10)(tx) }, []int{1, 1, 2}},
		"Get before": {func(tx *Tx, v *Var[int]) error { v.Get(tx); return above(v, 10)(tx) }, []int{2, 3, 4}},
		"Get after":  {func(tx *Tx, v *Var[int]) error { defer v.Get(tx); return above(v, 10)(tx) }, []int{2, 3, 4}},
		"either":     {func(tx *Tx, v *Var[int]) error { return tx.OrElse(above(v, 1), above(v, 10)) }, []int{1, 2, 2}},
		"accepted":   {func(tx *Tx, v *Var[int]) error { return errors.Join(above(v, -1)(tx), above(v, 10)(tx)) }, []int{2, 3, 4}},
	} {
		synctest.Test(t, func(t *testing.T) {
			v := NewVar(0)
			var runs atomic.Int64
			var got []int
			start(t.Context(), func(tx *Tx) error { runs.Add(1); return c.body(tx, v) })
			for _, n := range []int{0, 5, 50} {
				v.Store(n)
				synctest.Wait()
				got = append(got, int(runs.Load()))
			}
			if !slices.Equal(got, c.runs) {
				t.Errorf("%s: %v runs, want %v", name, got, c.runs)
			}
		})
	}
}

func TestAwaitSeesOwnWritesAndReturnsZeroWhenItRefuses(t *testing.T) {
	v := NewVar(-7)
	run(t, func(tx *Tx) {
		if n, err := v.Await(tx, positive); n != 0 || err != ErrRetry {
			t.Errorf("refusing: %d, %v", n, err)
		}
		v.Set(tx, 3)
		if n, err := v.Await(tx, positive); n != 3 || err != nil {
			t.Errorf("accepting: %d, %v", n, err)
		}
	})
}

func TestPredicateThatPanicsDoesSoInTheSleeper(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		v := NewVar(0)
		result := start(t.Context(), func(tx *Tx) error {
			_, err := v.Await(tx, func(n int) bool { return 1/(n-1) > 5 })
			return err
		})
		v.Store(1)
		if (<-result).Error() != "panic: runtime error: integer divide by zero" {
			t.Error("the sleeper did not meet the panic")
		}
	})
}

func TestPermitsAreNeitherLostNorOverdrawn(t *testing.T) {
	testutil.Procs(t, 4)
	permits, clients := NewVar(4), testutil.Scale(2000)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // reports a hang
	defer cancel()
	var runs, held atomic.Int64
	testutil.Parallel(clients, func(_ int, random *rand.Rand) {
		for range 3 {
			impatient, cancel := context.WithTimeout(ctx, time.Duration(random.IntN(200))*time.Microsecond)
			err := AtomicallyContext(impatient, acquire(permits, &runs))
			cancel()
			if err != nil {
				err = AtomicallyContext(ctx, acquire(permits, &runs))
			}
			if err != nil || held.Add(1) > 4 {
				t.Errorf("error %v, with %d permits out", err, held.Load())
				return
			}
			runtime.Gosched()
			held.Add(-1)
			run(t, func(tx *Tx) { permits.Modify(tx, func(n int) int { return n + 1 }) })
		}
	})
	if each := runs.Load() / int64(3*clients); each > 10 || permits.Load() != 4 {
		t.Errorf("%d runs an acquisition, and %d permits at the end", each, permits.Load())
	}
	requireNoWaiters(t, permits)
}

func TestSleeperThatLosesWakesTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		latch, hot := NewVar(0), NewVar(0)
		var second <-chan error
		first := start(t.Context(), func(tx *Tx) error {
			if _, err := latch.Await(tx, positive); err != nil {
				return err
			}
			hot.Set(tx, hot.Get(tx))
			if tx.Attempt() == 2 {
				hot.Store(1)
				return nil
			}
			return <-second
		})
		second = start(t.Context(), func(tx *Tx) error { _, err := latch.Await(tx, positive); return err })
		latch.Store(1)
		if <-first != nil {
			t.Error("did not commit")
		}
	})
}

func TestPredicatesThatPanicOnlyElsewhereComeToRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		v := NewVar(0)
		var calls atomic.Int64
		for range 8 {
			start(t.Context(), func(tx *Tx) error {
				_, err := v.Await(tx, func(int) bool { return calls.Add(1) > 1000 || tx.Attempt() < 0 })
				return err
			})
		}
		v.Store(1)
		synctest.Wait()
		if calls.Load() > 1000 {
			t.Error("the sleepers keep waking each other")
		}
	})
}
