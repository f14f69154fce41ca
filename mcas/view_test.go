package mcas

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/testutil"
)

// look is run for a view.
func look(t *testing.T, body func(tx *Tx)) {
	if err := View(func(tx *Tx) error { body(tx); return nil }); err != nil {
		t.Error(err)
	}
}

func TestViewSeesOneInstantAmongWriters(t *testing.T) {
	vars := make([]Var[int], testutil.Scale(100_000))
	for range 2 {
		testutil.Meanwhile(t, func() {
			from, to := &vars[rand.N(len(vars))], &vars[rand.N(len(vars))]
			run(t, func(tx *Tx) { from.Set(tx, from.Get(tx)-1); to.Set(tx, to.Get(tx)+1) })
		})
	}
	testutil.Parallel(2, func(int, *rand.Rand) {
		for range 20 {
			look(t, func(tx *Tx) {
				// Each writer has one commit under way, which can spoil a run before and after it is stamped.
				if total := sum(tx, vars); total != 0 || tx.Attempt() > 5 {
					t.Errorf("a total of %d in run %d", total, tx.Attempt())
				}
			})
		}
	})
}

func TestViewDoesNotSeeLaterWrites(t *testing.T) {
	small, unwritten, large := NewVar(1), new(Var[int]), NewVar([1000]int{1})
	write := func(n int) {
		run(t, func(tx *Tx) { small.Set(tx, n); unwritten.Set(tx, n); large.Set(tx, [1000]int{n}) })
	}
	var seen []int
	see := func(tx *Tx) { seen = append(seen, small.Get(tx), unwritten.Get(tx), large.Get(tx)[0]) }
	look(t, func(outer *Tx) {
		write(2)
		look(t, func(inner *Tx) {
			write(3)
			write(4)
			see(inner)
			see(outer)
		})
		write(5)
		see(outer)
	})
	look(t, see)
	if want := []int{2, 2, 2, 1, 0, 1, 1, 0, 1, 5, 5, 5}; !slices.Equal(seen, want) {
		t.Errorf("saw %v, want %v", seen, want)
	}
}

func TestViewResults(t *testing.T) {
	v, problem, hooks := NewVar(0), errors.New("problem"), 0
	for _, want := range []error{nil, problem, ErrRetry} {
		if err := View(func(tx *Tx) error { v.Get(tx); tx.OnCommit(func() { hooks++ }); return want }); err != want {
			t.Errorf("returned %v, want %v", err, want)
		}
	}
	awaits := func(tx *Tx) error { _, err := v.Await(tx, positive); return err }
	if err := View(awaits); err != ErrRetry {
		t.Errorf("an Await that refused gave %v", err)
	}
	if err := View(func(tx *Tx) error { return tx.OrElse(awaits, is(v, 0)) }); err != nil {
		t.Errorf("OrElse gave %v", err)
	}
	var kept *Tx
	look(t, func(tx *Tx) {
		kept = tx
		testutil.Panics(t, "mcas", "View", func() { v.Set(tx, 1) })
		testutil.Panics(t, "mcas", "View", func() { v.Modify(tx, func(int) int { return 1 }) })
	})
	testutil.Panics(t, "mcas", "after its body returned", func() { v.Get(kept) })
	testutil.Panics(t, "mcas", "nil transaction body", func() { _ = View(nil) })
	testutil.Panics(t, "test", "view", func() { look(t, func(*Tx) { panic("test: view") }) })
	run(t, func(tx *Tx) { v.Set(tx, v.Get(tx)+7) })
	if v.Load() != 7 || hooks != 1 {
		t.Errorf("v is %d, and %d hooks ran", v.Load(), hooks)
	}
}

func TestViewHasNoLimitAndMovesNone(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a million variables")
	}
	vars := make([]Var[int], lmcas.MaxRecords+1)
	vars[len(vars)-1].Store(1)
	look(t, func(outer *Tx) {
		run(t, func(tx *Tx) { vars[0].Set(tx, sum(tx, vars[:lmcas.MaxRecords])+1) }) // the clock is one word more
		if total := sum(outer, vars); total != 1 || vars[0].Load() != 1 {
			t.Errorf("a total of %d, and the commit wrote %d", total, vars[0].Load())
		}
	})
}

// blobs gives a variable new values, and counts those that are alive.
type blobs struct {
	v       Var[*testutil.Blob]
	written []weak.Pointer[testutil.Blob]
}

//go:noinline
func (b *blobs) write() {
	blob := &testutil.Blob{uint64(len(b.written))}
	b.written = append(b.written, weak.Make(blob))
	b.v.Store(blob)
}

func (b *blobs) wantAlive(t *testing.T, when string, want ...int) {
	t.Helper()
	runtime.GC()
	runtime.GC()
	var alive []int
	for i, w := range b.written {
		if w.Value() != nil {
			alive = append(alive, i)
		}
	}
	if !slices.Equal(alive, want) {
		t.Errorf("%s, values %v are alive, want %v", when, alive, want)
	}
	runtime.KeepAlive(b)
}

func TestViewGivesOldValuesBack(t *testing.T) {
	for name, end := range map[string]func(){
		"returns": func() {},
		"panics":  func() { panic("test: view") },
		"exits":   runtime.Goexit,
	} {
		b := new(blobs)
		b.write()
		testutil.Parallel(1, func(int, *rand.Rand) {
			defer func() { _ = recover() }()
			look(t, func(tx *Tx) {
				b.write()
				b.write()
				b.wantAlive(t, "in a view", 0, 2)
				tx.OnCommit(func() { b.wantAlive(t, "in its hook", 2) })
				end()
			})
		})
		b.wantAlive(t, "after a view that "+name, 2)
	}
}

// hold opens a view, and returns a function that closes it and returns what it then saw.
func hold(t *testing.T, b *blobs) (release func() uint64) {
	opened, closing, seen := make(chan struct{}), make(chan struct{}), make(chan uint64)
	go func() {
		var n uint64
		look(t, func(tx *Tx) { close(opened); <-closing; n = b.v.Get(tx)[0] })
		seen <- n
	}()
	<-opened
	return func() uint64 { close(closing); return <-seen }
}

func TestViewsKeepOnlyWhatTheySee(t *testing.T) {
	for _, order := range [][]int{{0, 1, 2}, {2, 1, 0}, {1, 0, 2}, {1, 2, 0}} {
		synctest.Test(t, func(t *testing.T) {
			b, alive := new(blobs), []int{1, 3, 5, 6}
			var releases []func() uint64
			for range 3 {
				b.write()
				b.write()
				releases = append(releases, hold(t, b))
			}
			b.write()
			for _, i := range order {
				if seen := releases[i](); seen != uint64(2*i+1) {
					t.Errorf("view %d saw value %d", i, seen)
				}
				alive = slices.DeleteFunc(alive, func(n int) bool { return n == 2*i+1 })
				b.wantAlive(t, "after a view", alive...)
			}
		})
	}
}

func TestLongViewKeepsOneValueBesideManyShortOnes(t *testing.T) {
	vars := make([]Var[[32]int], 100)
	churn := func(rounds int) {
		closePrevious := func() {}
		for round := range rounds { // each view overlaps the next
			opened, closing, closed := make(chan struct{}), make(chan struct{}), make(chan struct{})
			go func() { look(t, func(*Tx) { close(opened); <-closing }); close(closed) }()
			<-opened
			vars[round%len(vars)].Store([32]int{round + 1})
			closePrevious()
			closePrevious = func() { close(closing); <-closed }
		}
		closePrevious()
	}
	look(t, func(tx *Tx) {
		churn(2 * len(vars))
		before := testutil.LiveBytes()
		churn(testutil.Scale(100_000))
		if grown := testutil.LiveBytes() - before; grown > 100<<10 {
			t.Errorf("the heap has grown by %d bytes", grown)
		}
		for i := range vars {
			if vars[i].Get(tx)[0] != 0 {
				t.Fatal("the long view saw a later write")
			}
		}
	})
}

func TestStreamOfViewsStarvesNoWriter(t *testing.T) {
	for range 2 {
		testutil.Meanwhile(t, func() { look(t, func(*Tx) {}) })
	}
	look(t, func(*Tx) { // so that every commit has to mind the clock
		for _, n := range []int{1000, testutil.Scale(40_000)} {
			vars := make([]Var[int], n)
			for round := range 3 {
				run(t, func(tx *Tx) {
					setEach(tx, vars, vars[0].Get(tx)+1)
					if tx.Attempt() > 1 {
						t.Fatal("a commit that lost only to the clock ran again")
					}
				})
				allHold(t, vars, round+1)
			}
		}
	})
}

// overwritten is the start of a body that makes its run stale, unless that has a view.
func overwritten(tx *Tx, vars []Var[int]) {
	first := vars[0].Get(tx)
	for i := range vars {
		vars[i].Store(tx.Attempt())
	}
	for i := range vars {
		if vars[len(vars)-1-i].Get(tx) != first {
			panic("a state that never was")
		}
	}
}

func TestSmallReadersKeepTheBoundOnRuns(t *testing.T) {
	for k := 1; k <= 4; k++ {
		vars := make([]Var[int], k)
		run(t, func(tx *Tx) {
			if tx.Attempt() > k+2 {
				t.Fatalf("run %d among %d variables", tx.Attempt(), k)
			}
			overwritten(tx, vars)
		})
	}
}

func TestShortTransferThatLosesOpensNoView(t *testing.T) {
	from, to := NewVar(10), NewVar(0)
	before := cell.Now()
	run(t, func(tx *Tx) {
		have := from.Get(tx)
		if tx.Attempt() <= 2 {
			from.Update(addOne)
			to.Update(addOne)
		}
		to.Set(tx, to.Get(tx)+have)
		from.Set(tx, 0)
	})
	// A view takes two instants to open. Reading may take one, to age the clock.
	if cell.Now() > before+1 || to.Load() != 14 {
		t.Errorf("the clock went from %d to %d, and %d arrived", before, cell.Now(), to.Load())
	}
}

// rescued runs a body that goes stale until it has a view, and then calls rest.
func rescued(ctx context.Context, rest func(*Tx) error) error {
	vars := make([]Var[int], 2)
	return AtomicallyContext(ctx, func(tx *Tx) error {
		if tx.Attempt() <= 3 {
			overwritten(tx, vars)
		}
		return rest(tx)
	})
}

func TestBodyInAViewIsStillATransaction(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		v, b := NewVar(1), new(blobs)
		err := rescued(t.Context(), func(tx *Tx) error {
			fresh := new(Var[int])
			fresh.Store(5)
			if fresh.Get(tx) != 5 {
				t.Errorf("run %d does not see its own Store", tx.Attempt())
			}
			v.Set(tx, v.Get(tx)+fresh.Get(tx))
			return nil
		})
		if err != nil || v.Load() != 6 {
			t.Errorf("returned %v, and wrote %d", err, v.Load())
		}
		b.write()
		go func() {
			time.Sleep(time.Second)
			b.write()
			b.wantAlive(t, "beside a sleeper", 1)
			v.Store(7)
		}()
		if err := rescued(t.Context(), is(v, 7)); err != nil {
			t.Error(err)
		}
	})
}

func TestWriteBasedOnHistoryIsNotCommitted(t *testing.T) {
	seen, source, copied := NewVar(0), NewVar(1), NewVar(0)
	err := rescued(t.Context(), func(tx *Tx) error {
		seen.Get(tx)
		if tx.Attempt() == 4 {
			seen.Store(1)
			source.Store(2)
		}
		copied.Set(tx, source.Get(tx))
		return nil
	})
	if err != nil || copied.Load() != 2 {
		t.Errorf("returned %v, and copied %d", err, copied.Load())
	}
}

// The reader gets a view. If it then rewrote what it reads, the outer body could never commit.
func TestNestedReaderInAViewDefeatsNobody(t *testing.T) {
	shared, result := NewVar(1), NewVar(0)
	run(t, func(outer *Tx) {
		result.Set(outer, shared.Get(outer))
		vars := make([]Var[int], 2)
		run(t, func(inner *Tx) {
			shared.Get(inner)
			overwritten(inner, vars)
		})
		if outer.Attempt() > 1 {
			t.Fatal("a nested call that only reads it has changed a variable")
		}
	})
}

// Only the second Get of busy makes the reader stale, so shared need never have been written.
func TestNestedReaderOfTwoVariablesDefeatsNobody(t *testing.T) {
	shared, busy, result := NewVar(1), NewVar(0), NewVar(0)
	run(t, func(outer *Tx) {
		result.Set(outer, shared.Get(outer))
		run(t, func(inner *Tx) {
			shared.Get(inner)
			busy.Get(inner)
			testutil.Parallel(1, func(int, *rand.Rand) { busy.Update(addOne) })
			busy.Get(inner)
		})
		if outer.Attempt() > 1 {
			t.Fatal("a nested call that only reads it has changed a variable")
		}
	})
}
