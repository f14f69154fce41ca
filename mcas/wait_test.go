package mcas

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lmcas/lmcas/internal/testutil"
)

// Inside synctest, Wait returns only when every other goroutine sleeps, so one
// that spins fails the test, and so does one that is left behind.

func is(v *Var[int], want int) func(*Tx) error {
	return func(tx *Tx) error {
		if got := v.Get(tx); got != want {
			return fmt.Errorf("%d is not %d: %w", got, want, ErrRetry)
		}
		return nil
	}
}

// start runs body on another goroutine, until it finishes or sleeps.
func start(ctx context.Context, body func(*Tx) error) <-chan error {
	result := make(chan error, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				result <- fmt.Errorf("panic: %v", cause)
			}
		}()
		result <- AtomicallyContext(ctx, body)
	}()
	synctest.Wait()
	return result
}

func requireNoWaiters(t *testing.T, vars ...*Var[int]) {
	t.Helper()
	for i, v := range vars {
		if v.v.Cell.Sleepers.Any() {
			t.Errorf("variable %d still has waiters", i)
		}
	}
}

func TestEachKindOfWriteWakes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for name, set := range map[string]func(*Var[int], int){
			"Store":       (*Var[int]).Store,
			"transaction": func(v *Var[int], n int) { run(t, func(tx *Tx) { v.Set(tx, n) }) },
		} {
			x, unread, runs := new(Var[int]), new(Var[int]), 0
			result := start(t.Context(), func(tx *Tx) error { runs++; unread.Set(tx, 9); return is(x, 5)(tx) })
			for _, write := range []func(){func() { set(unread, 1) }, func() { set(x, 4) }} {
				write()
				synctest.Wait()
			}
			if runs != 2 || unread.Load() != 1 {
				t.Errorf("%s: %d runs so far, and a discarded write left %d", name, runs, unread.Load())
			}
			set(x, 5)
			if <-result != nil || unread.Load() != 9 {
				t.Errorf("%s: did not commit", name)
			}
			requireNoWaiters(t, x, unread)
		}
	})
}

func TestOrElseWaitsOnEveryBranch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for which := range 2 {
			vars := []*Var[int]{NewVar(0), NewVar(0)}
			result := start(t.Context(), func(tx *Tx) error { return tx.OrElse(is(vars[0], 1), is(vars[1], 1)) })
			vars[which].Store(1)
			if <-result != nil {
				t.Error("did not commit")
			}
			requireNoWaiters(t, vars...)
		}
	})
}

func TestContextEndsTheWaitAndLeavesNoWaiter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		x := NewVar(0)
		patient := start(t.Context(), is(x, 1))
		for range 100 {
			ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
			if err := AtomicallyContext(ctx, is(x, 1)); err != context.DeadlineExceeded {
				t.Fatal(err)
			}
			if err := AtomicallyContext(ctx, func(*Tx) error { panic("ran") }); err != context.DeadlineExceeded {
				t.Fatal(err)
			}
			cancel()
		}
		if x.v.Cell.Sleepers.Len() != 1 {
			t.Error("more than one sleeper is listed")
		}
		x.Store(1)
		if <-patient != nil {
			t.Error("did not commit")
		}
	})
}

func TestWaiterThatPanicsLeavesTheOthersWaiting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		x := NewVar(0)
		other := start(t.Context(), is(x, 2))
		doomed := start(t.Context(), func(tx *Tx) error {
			if x.Get(tx) == 1 {
				panic("rerun")
			}
			return ErrRetry
		})
		x.Store(1)
		if err := <-doomed; err == nil || err.Error() != "panic: rerun" {
			t.Error(err)
		}
		x.Store(2)
		if <-other != nil {
			t.Error("did not commit")
		}
		requireNoWaiters(t, x)
	})
}

func TestRetryThatReadNothingIsAnError(t *testing.T) {
	v := NewVar(0)
	err := Atomically(func(tx *Tx) error { v.Set(tx, 1); return is(v, 2)(tx) })
	if err != errNeverWakes || errors.Is(err, ErrRetry) || v.Load() != 0 {
		t.Errorf("returned %v, and v is %d", err, v.Load())
	}
}

func TestTokenGoesRoundWithNoWakeUpLost(t *testing.T) {
	const players = 5
	testutil.Procs(t, 4)
	turn, rounds := NewVar(0), testutil.Scale(4000)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // reports a hang
	defer cancel()
	testutil.Parallel(players, func(id int, _ *rand.Rand) {
		for round := range rounds {
			mine := round*players + id
			if err := AtomicallyContext(ctx, func(tx *Tx) error { defer turn.Set(tx, mine+1); return is(turn, mine)(tx) }); err != nil {
				t.Error(err)
				return
			}
			runtime.Gosched()
		}
	})
	requireNoWaiters(t, turn)
}

func TestSleeperOfAnEndedBubbleIsLeftAlone(t *testing.T) {
	for _, body := range []func(*Var[int]) func(*Tx) error{
		func(v *Var[int]) func(*Tx) error { return is(v, 1) },
		func(v *Var[int]) func(*Tx) error {
			return func(tx *Tx) error { _, err := v.Await(tx, positive); return err }
		},
	} {
		v, before, results := NewVar(0), ReadStats().Sleeps, make(chan error)
		for range 2 {
			go func() { results <- Atomically(body(v)) }()
		}
		testutil.Eventually(t, "both sleep", func() bool { return ReadStats().Sleeps == before+2 })
		for range 2 {
			synctest.Test(t, func(t *testing.T) {
				ctx, cancel := context.WithTimeout(t.Context(), time.Second)
				defer cancel()
				if err := AtomicallyContext(ctx, body(v)); err != context.DeadlineExceeded {
					t.Error(err)
				}
			})
		}
		v.Store(0)
		synctest.Test(t, func(*testing.T) { v.Store(1) }) // a bubble may wake those outside
		if err := errors.Join(<-results, <-results); err != nil {
			t.Error(err)
		}
	}
}
