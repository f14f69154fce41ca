package mcas

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"
	"unsafe"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/testutil"
)

func addOne(n *int) bool { *n++; return true }

func TestUpdateChangesNothingUnlessItSaysSo(t *testing.T) {
	for name, v := range map[string]*Var[int]{"zero": new(Var[int]), "NewVar": NewVar(0)} {
		answers := []bool{v.Update(func(n *int) bool { *n = 9; return false }), v.Update(addOne)}
		testutil.Panics(t, "test", "f", func() { v.Update(func(n *int) bool { *n = 9; panic("test: f") }) })
		testutil.Panics(t, "mcas", "nil function", func() { v.Update(nil) })
		if old := v.Swap(5); old != 1 || v.Load() != 5 || !slices.Equal(answers, []bool{false, true}) {
			t.Errorf("%s: answers %v, then %d, then %d", name, answers, old, v.Load())
		}
	}
	var none *Var[int]
	for _, f := range []func(){func() { none.Update(addOne) }, func() { none.Swap(1) }, func() { none.Store(1) }, func() { none.Load() }} {
		testutil.Panics(t, "mcas", "nil Var", f)
	}
}

func TestUpdateRunsAgainOnTheNewValue(t *testing.T) {
	v := NewVar(1)
	var seen []int
	v.Update(func(n *int) bool {
		if seen = append(seen, *n); len(seen) == 1 {
			v.Store(10)
		}
		return addOne(n)
	})
	if !slices.Equal(seen, []int{1, 10}) || v.Load() != 11 {
		t.Errorf("it saw %v, and left %d", seen, v.Load())
	}
}

func TestUpdateAndSwapWakeSleepers(t *testing.T) {
	for name, write := range map[string]func(*Var[int]){
		"Update": func(v *Var[int]) { v.Update(addOne) },
		"Swap":   func(v *Var[int]) { v.Swap(1) },
	} {
		synctest.Test(t, func(t *testing.T) {
			v := NewVar(0)
			plain := start(t.Context(), is(v, 1))
			awaiting := start(t.Context(), func(tx *Tx) error { _, err := v.Await(tx, positive); return err })
			write(v)
			if err := errors.Join(<-plain, <-awaiting); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		})
	}
}

func TestSlowUpdateFinishesBesideABusyWriter(t *testing.T) {
	needClaims(t)
	v := NewVar([2]int{})
	step := rival(t, func() { v.Update(func(n *[2]int) bool { return addOne(&n[0]) }) })
	for range 10 {
		v.Update(func(n *[2]int) bool { step(); return addOne(&n[1]) })
	}
	if n := v.Load()[1]; n != 10 {
		t.Errorf("%d of 10 updates", n)
	}
}

// Sizes on both sides of the limits for a copy without a call, and for a value in place.
func TestCountersAreNeverTornOrLost(t *testing.T) {
	testutil.Procs(t, 6)
	hammer(t, func(a *[1]int64) []int64 { return a[:] })
	hammer(t, func(a *[8]int64) []int64 { return a[:] })
	hammer(t, func(a *[128]int64) []int64 { return a[:] })
	hammer(t, func(a *[200]int64) []int64 { return a[:] })
}

func hammer[T any](t *testing.T, all func(*T) []int64) {
	var v Var[T]
	whole := func(value T) int64 {
		if counters := all(&value); slices.Min(counters) != slices.Max(counters) {
			t.Errorf("a torn value: %v", counters)
		}
		return all(&value)[0]
	}
	add := func(value *T) bool {
		next := whole(*value) + 1
		for i := range all(value) {
			all(value)[i] = next
		}
		return true
	}
	each := testutil.Scale(20_000)
	testutil.Parallel(6, func(id int, _ *rand.Rand) {
		for range each {
			switch id {
			case 0, 1:
				v.Update(add)
			case 2:
				run(t, func(tx *Tx) { value := v.Get(tx); add(&value); v.Set(tx, value) })
			case 3:
				run(t, func(tx *Tx) { whole(v.Get(tx)); whole(v.Get(tx)) })
			default:
				whole(v.Load())
			}
		}
	})
	if got := whole(v.Load()); got != int64(3*each) {
		t.Errorf("%T: %d of %d additions", v.Load(), got, 3*each)
	}
}

func TestWritesInPlaceAllocateNothing(t *testing.T) {
	if !cell.InPlace {
		t.Skip("this build has only boxes")
	}
	type account struct {
		Balance int
		Owner   string
	}
	numbers, accounts, array := make([]Var[int], 128), make([]Var[account], 2), new(Var[[128]uint64])
	transfer := func(tx *Tx) {
		numbers[0].Set(tx, numbers[0].Get(tx)-1)
		numbers[1].Set(tx, numbers[1].Get(tx)+1)
	}
	exchange := func(tx *Tx) {
		first, second := accounts[0].Get(tx), accounts[1].Get(tx)
		accounts[0].Set(tx, second)
		accounts[1].Set(tx, first)
	}
	for name, f := range map[string]func(){
		"a transfer":     func() { run(t, transfer) },
		"types in turns": func() { run(t, exchange); run(t, transfer); array.Store([128]uint64{}); numbers[0].Store(1) },
		"Update":         func() { array.Update(func(*[128]uint64) bool { return true }) },
		"Swap and Load":  func() { accounts[0].Swap(accounts[1].Load()) },
		"128 writes": func() {
			run(t, func(tx *Tx) {
				for i := range numbers {
					numbers[i].Set(tx, i)
				}
			})
		},
		"branches": func() {
			run(t, func(tx *Tx) {
				_ = tx.OrElse(func(tx *Tx) error {
					for range 200 {
						transfer(tx)
					}
					return nil
				})
			})
		},
	} {
		testutil.MaxAllocs(t, name+", 40 times", 3, func() {
			for range 40 {
				f()
			}
		})
	}
}

func TestNoReplacedValueIsKept(t *testing.T) {
	type holder struct {
		number int
		blob   *testutil.Blob
	}
	vars := make([]Var[holder], 300)
	v := &vars[len(vars)-1]
	setAll := func(last holder) { // which has too many writes for the last to go in place
		run(t, func(tx *Tx) {
			for i := range vars {
				vars[i].Set(tx, holder{})
			}
			v.Set(tx, last)
		})
	}
	writes := map[string]func(holder){
		"Store":  v.Store,
		"Update": func(h holder) { v.Update(func(old *holder) bool { *old = h; return true }) },
		"Set":    func(h holder) { run(t, func(tx *Tx) { v.Get(tx); v.Set(tx, h) }) },
		"a box":  setAll,
	}
	for first, put := range writes {
		for second, replace := range writes {
			testutil.Freed(t, first+" and then "+second, func(b *testutil.Blob) { put(holder{1, b}); replace(holder{}) })
		}
	}
	for name, discard := range map[string]func(holder){
		"a refused Update": func(h holder) { v.Update(func(old *holder) bool { *old = h; return false }) },
		"a panicking Update": func(h holder) {
			testutil.Panics(t, "test", "f", func() { v.Update(func(old *holder) bool { *old = h; panic("test: f") }) })
		},
		"a failed body": func(h holder) { _ = Atomically(func(tx *Tx) error { v.Set(tx, h); return errors.New("problem") }) },
		"an abandoned branch": func(h holder) {
			run(t, func(tx *Tx) { _ = tx.OrElse(func(tx *Tx) error { v.Set(tx, h); return ErrRetry }) })
		},
	} {
		testutil.Freed(t, name, func(b *testutil.Blob) { discard(holder{1, b}) })
	}
	runtime.KeepAlive(vars)
}

func TestSecondGetNeverDiffers(t *testing.T) {
	v := NewVar(0)
	run(t, func(tx *Tx) {
		first := v.Get(tx)
		v.Update(addOne)
		if second := v.Get(tx); second != first || tx.Attempt() > 3 {
			t.Fatalf("run %d saw %d and then %d", tx.Attempt(), first, second)
		}
	})
}

func TestManyTypesShareOneStock(t *testing.T) {
	numbers, texts, times := make([]Var[int], 200), make([]Var[string], 200), make([]Var[time.Time], 200)
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 100 {
		counts := [3]int{random.IntN(200), random.IntN(200), random.IntN(200)}
		counts[round%3] = 0
		run(t, func(tx *Tx) {
			setEach(tx, numbers[:counts[0]], round)
			setEach(tx, texts[:counts[1]], fmt.Sprint(round))
			setEach(tx, times[:counts[2]], time.Unix(int64(round), 0))
		})
		allHold(t, numbers[:counts[0]], round)
		allHold(t, texts[:counts[1]], fmt.Sprint(round))
		allHold(t, times[:counts[2]], time.Unix(int64(round), 0))
	}
}

func setEach[T any](tx *Tx, vars []Var[T], value T) {
	for i := range vars {
		vars[i].Set(tx, value)
	}
}

func allHold[T comparable](t *testing.T, vars []Var[T], want T) {
	t.Helper()
	for i := range vars {
		if got := vars[i].Load(); got != want {
			t.Fatalf("variable %d holds %v, want %v", i, got, want)
		}
	}
}

func TestNewVarHasItsOwnCacheLines(t *testing.T) {
	ownLines[struct{}](t)
	ownLines[bool](t)
	ownLines[int](t)
	ownLines[string](t)
	ownLines[[]int](t)
	ownLines[[5]int64](t)
	ownLines[[7]*int](t)
	ownLines[[33]byte](t)
	ownLines[[21]int64](t)
	ownLines[[100]*int](t)
	ownLines[[1000]int64](t)
}

func ownLines[T any](t *testing.T) {
	var vars []*Var[T]
	for range 200 {
		vars = append(vars, NewVar(*new(T)))
		// Before a large object, the allocator puts one word of its own.
		if address := uintptr(unsafe.Pointer(vars[len(vars)-1])); address%cell.Line > 8 {
			t.Fatalf("a %T is at %#x, and so shares a line with what comes before", vars[0], address)
		}
	}
}
