package mcas

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/internal/wait"
)

// These show that each call finishes. How soon is for the benchmarks.

func needClaims(t *testing.T) {
	if sched.Enabled {
		t.Skip("claims last only a few steps in this build")
	}
}

// rival keeps running f. Its step returns once f has been started again since, and
// has either finished or been held back for a while: a body that calls step is
// therefore defeated whenever nothing protects it, whatever the machine's speed.
func rival(t *testing.T, f func()) (step func()) {
	testutil.OneProcessor(t) // so that f is in mid-call only when it stands back
	var started, ended atomic.Int64
	testutil.Meanwhile(t, func() { started.Add(1); f(); ended.Add(1) })
	return func() {
		n := started.Load()
		finished := func() bool { return ended.Load() > n }
		heldBack := func() bool { return started.Load() > ended.Load() && !wait.Quiet() }
		testutil.YieldToRival(finished, heldBack)
	}
}

func TestSlowBodyCommitsBesideABusyWriter(t *testing.T) {
	needClaims(t)
	for name, write := range map[string]func(*Var[int]){
		"Store":       func(v *Var[int]) { v.Store(0) },
		"transaction": func(v *Var[int]) { run(t, func(tx *Tx) { v.Set(tx, 0) }) },
	} {
		t.Run(name, func(t *testing.T) {
			hot, total := NewVar(0), NewVar(0)
			step := rival(t, func() { write(hot) })
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // reports starvation
			defer cancel()
			for range 10 {
				if err := AtomicallyContext(ctx, func(tx *Tx) error {
					total.Set(tx, total.Get(tx)+hot.Get(tx)+1)
					step()
					return nil
				}); err != nil {
					t.Fatal(err)
				}
			}
			if total.Load() != 10 {
				t.Errorf("the total is %d", total.Load())
			}
		})
	}
}

func TestStalledClaimantBlocksNobody(t *testing.T) {
	v, claiming, resume := NewVar(0), make(chan struct{}), make(chan struct{})
	done := make(chan struct{})
	go func() {
		defer close(done)
		stalled := false
		run(t, func(tx *Tx) {
			v.Set(tx, v.Get(tx)+1)
			if !stalled && tx.open().log.Turn.Claiming() {
				stalled = true
				close(claiming)
				<-resume
			} else if !stalled {
				testutil.Parallel(1, func(int, *rand.Rand) { v.Store(0) })
			}
		})
	}()
	<-claiming
	for i := range 100 {
		v.Store(i)
		run(t, func(tx *Tx) { v.Set(tx, v.Get(tx)+1) })
	}
	if !wait.Quiet() {
		t.Error("the claim is still up")
	}
	close(resume)
	<-done
	if v.Load() != 101 {
		t.Errorf("v is %d", v.Load())
	}
}

func TestClaimEndsWithItsCall(t *testing.T) {
	v := NewVar(0)
	testutil.Panics(t, "test", "claimant", func() {
		run(t, func(tx *Tx) {
			v.Set(tx, v.Get(tx)+1)
			if tx.open().log.Turn.Claiming() {
				panic("test: claimant")
			}
			v.Store(0)
		})
	})
	if !wait.Quiet() {
		t.Error("the claim is still up")
	}
}

// On one processor, whoever gives the permit back takes it again before any sleeper
// runs, unless it stands back.
func TestSleepersGetTheirTurn(t *testing.T) {
	needClaims(t)
	testutil.OneProcessor(t)
	for name, look := range map[string]func(*Var[bool], *Tx) error{
		"Get": func(free *Var[bool], tx *Tx) error {
			if !free.Get(tx) {
				return ErrRetry
			}
			return nil
		},
		"Await": func(free *Var[bool], tx *Tx) error {
			_, err := free.Await(tx, func(b bool) bool { return b })
			return err
		},
	} {
		const workers, each = 8, 3
		free := NewVar(true)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // reports starvation
		var served atomic.Int64
		testutil.Parallel(workers, func(int, *rand.Rand) {
			for turns := 1; served.Load() < workers; turns++ {
				if err := AtomicallyContext(ctx, func(tx *Tx) error { defer free.Set(tx, false); return look(free, tx) }); err != nil {
					t.Errorf("%s: %v", name, err)
					return
				}
				time.Sleep(time.Millisecond)
				if turns == each {
					served.Add(1)
				}
				free.Store(true)
			}
		})
		cancel()
	}
}

func TestBodyThatDefeatsItselfGetsAnError(t *testing.T) {
	for name, body := range map[string]func(tx *Tx, v, other *Var[int]) error{
		"Store": func(tx *Tx, v, _ *Var[int]) error { v.Set(tx, v.Get(tx)); v.Store(1); return nil },
		"nested": func(tx *Tx, v, other *Var[int]) error {
			other.Set(tx, v.Get(tx)+1)
			return Atomically(func(tx *Tx) error { v.Set(tx, 1); return nil })
		},
		"in a hook of a nested one": func(tx *Tx, v, other *Var[int]) error {
			other.Set(tx, v.Get(tx)+1)
			return Atomically(func(tx *Tx) error { tx.OnCommit(func() { v.Store(1) }); return nil })
		},
		"then retries": func(tx *Tx, v, _ *Var[int]) error { v.Get(tx); v.Store(1); return ErrRetry },
		"then reads another": func(tx *Tx, v, other *Var[int]) error {
			v.Set(tx, v.Get(tx))
			v.Store(1)
			other.Store(0)
			other.Get(tx)
			return nil
		},
	} {
		v, other, runs := NewVar(0), NewVar(0), 0
		err := Atomically(func(tx *Tx) error { runs = tx.Attempt(); return body(tx, v, other) })
		if err != errSpoiled || runs < mostSpoiled || other.Load() != 0 {
			t.Errorf("%s: error %v after %d runs", name, err, runs)
		}
	}
}

func TestOtherLossesNeverGiveThatError(t *testing.T) {
	elsewhere := func(v *Var[int]) { testutil.Parallel(1, func(int, *rand.Rand) { v.Store(0) }) }
	for name, interfere := range map[string]func(run int, v, blind, unread *Var[int]){
		"another goroutine writes": func(_ int, v, _, _ *Var[int]) { elsewhere(v) },
		"it also writes what it has not read": func(_ int, v, blind, unread *Var[int]) {
			blind.Store(1)
			unread.Store(1)
			elsewhere(v)
		},
		"not in a row": func(run int, v, _, _ *Var[int]) {
			if run%60 < 50 {
				v.Store(0)
			} else {
				elsewhere(v)
			}
		},
	} {
		v, blind, unread := NewVar(0), NewVar(0), NewVar(0)
		if err := Atomically(func(tx *Tx) error {
			blind.Set(tx, v.Get(tx))
			if tx.Attempt() < 150 {
				interfere(tx.Attempt(), v, blind, unread)
			}
			return nil
		}); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestBodiesThatDefeatThemselvesTogetherGetTheError(t *testing.T) {
	needClaims(t)
	v := NewVar(0)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // reports a spin
	defer cancel()
	testutil.Parallel(2, func(int, *rand.Rand) {
		if err := AtomicallyContext(ctx, func(tx *Tx) error {
			v.Set(tx, v.Get(tx))
			time.Sleep(100 * time.Microsecond)
			v.Store(1)
			return nil
		}); err != errSpoiled {
			t.Error(err)
		}
	})
}

func TestBodyThatDefeatsItselfGetsTheErrorInBubbles(t *testing.T) {
	for _, pause := range []time.Duration{time.Millisecond, 0} {
		synctest.Test(t, func(t *testing.T) {
			v := NewVar(0)
			if err := Atomically(func(tx *Tx) error {
				v.Set(tx, v.Get(tx))
				time.Sleep(pause)
				v.Store(1)
				if tx.Attempt() > 100*mostSpoiled {
					return errors.New("it spins")
				}
				return nil
			}); err != errSpoiled {
				t.Errorf("with a pause of %v: %v", pause, err)
			}
		})
	}
}

func TestSlowSleeperGetsItsTurn(t *testing.T) {
	needClaims(t)
	free := NewVar(true)
	take := func(ctx context.Context, think time.Duration) error {
		err := AtomicallyContext(ctx, func(tx *Tx) error {
			_, err := free.Await(tx, func(b bool) bool { return b })
			if err == nil {
				time.Sleep(think)
				free.Set(tx, false)
			}
			return err
		})
		if err == nil {
			time.Sleep(8 * time.Millisecond)
			free.Store(true)
		}
		return err
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // reports starvation
	defer cancel()
	testutil.Meanwhile(t, func() { _ = take(ctx, 0) })
	for range 3 {
		if err := take(ctx, 3*time.Millisecond); err != nil {
			t.Fatal(err)
		}
	}
}
