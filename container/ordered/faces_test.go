package ordered_test

import (
	"context"
	"iter"
	"maps"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

// runsWith commits b in the middle of a's first run, and returns how many runs a takes.
func runsWith(a func(*mcas.Tx), b func()) (runs int) {
	atomically(func(tx *mcas.Tx) {
		a(tx)
		if runs = tx.Attempt(); runs == 1 {
			b()
		}
		new(mcas.Var[int]).Set(tx, 1) // so that even a reader must commit after b
	})
	return runs
}

func TestReadsHaveNoPhantoms(t *testing.T) {
	for _, size := range []int{0, 1, 100} {
		for gap := -1; gap <= size; gap++ {
			m, key := filled(size, 10), 10*gap+5
			c := m.Collection()
			for name, read := range map[string]func(*mcas.Tx){
				"Get":      func(tx *mcas.Tx) { c.Get(tx, key) },
				"Ceiling":  func(tx *mcas.Tx) { c.Ceiling(tx, key-2) },
				"Floor":    func(tx *mcas.Tx) { c.Floor(tx, key+2) },
				"Range":    func(tx *mcas.Tx) { _ = maps.Collect(c.Range(tx, key-300, key+1)) },
				"Backward": func(tx *mcas.Tx) { _ = maps.Collect(c.Backward(tx)) },
				"Len":      func(tx *mcas.Tx) { c.Len(tx) },
			} {
				if runsWith(read, func() { m.Store(key, 0) }) == 1 {
					t.Errorf("%s among %d keys misses key %d", name, size, key)
				}
				m.Delete(key)
			}
		}
	}
}

// The other writer splits and merges leaves and branches, more than two leaves away.
func TestDifferentLeavesDoNotConflict(t *testing.T) {
	needOrdinaryTuning(t)
	const spacing, mine, others = 10_000, 200 * 10_000, 3000
	for name, use := range map[string]func(m intMap, tx *mcas.Tx){
		"Get":     func(m intMap, tx *mcas.Tx) { m.Collection().Get(tx, mine+1) },
		"Set":     func(m intMap, tx *mcas.Tx) { m.Collection().Set(tx, mine, 1) },
		"Min":     func(m intMap, tx *mcas.Tx) { m.Collection().Min(tx) },
		"a range": func(m intMap, tx *mcas.Tx) { _ = maps.Collect(m.Collection().Range(tx, 0, mine)) },
	} {
		m := filled(500, spacing)
		for _, keep := range []bool{true, false} {
			runs := runsWith(func(tx *mcas.Tx) { use(m, tx) }, func() {
				for i := range others {
					m.Compute(2*mine+1+i, func(int, bool) (int, bool) { return 0, keep })
				}
			})
			if runs != 1 {
				t.Errorf("%s takes %d runs", name, runs)
			}
		}
	}
}

// Only the count is left to conflict on, and that is soon striped. The insertions split leaves too.
func TestInsertionsInDifferentLeavesSeldomConflict(t *testing.T) {
	needOrdinaryTuning(t)
	const spacing, insertions = 10_000, 500
	m := filled(500, spacing)
	c, worst := m.Collection(), 0
	for i := 1; i < insertions; i++ {
		atomically(func(tx *mcas.Tx) {
			c.Set(tx, i, 0)
			atomically(func(tx *mcas.Tx) { c.Set(tx, 400*spacing+i*10+tx.Attempt(), 0) })
			m.Store(200*spacing+i*10+tx.Attempt(), 0)
			worst = max(worst, tx.Attempt())
		})
	}
	var conflicts int
	for i := range insertions {
		conflicts += runsWith(func(tx *mcas.Tx) { c.Set(tx, -1-i, 0) }, func() { m.Store(600*spacing+i, 0) }) - 1
	}
	if worst > 4 || conflicts > insertions/4 {
		t.Errorf("a transaction takes %d runs, and %d of %d conflict", worst, conflicts, insertions)
	}
}

func TestReshapingDoesNotDefeatItsCause(t *testing.T) {
	c := ordered.New[int, int]().Collection()
	const n, each = 200, 30
	for i := range 2 * n {
		atomically(func(tx *mcas.Tx) {
			for j := range each {
				if i < n {
					c.Set(tx, i*each+j, 0)
				} else {
					c.PopMin(tx)
				}
			}
			if tx.Attempt() > 1 {
				t.Fatalf("transaction %d runs again", i)
			}
		})
	}
}

func TestLoopSeesThatABranchWasUndone(t *testing.T) {
	c := filled(3, 1).Collection()
	atomically(func(tx *mcas.Tx) {
		next, stop := iter.Pull2(c.All(tx))
		defer stop()
		err := tx.OrElse(func(tx *mcas.Tx) error {
			c.Set(tx, 1, 100)
			next()
			return errAbandon
		})
		if key, value, _ := next(); err != errAbandon || key != 1 || value != 0 {
			t.Errorf("key %d has %d, after error %v", key, value, err)
		}
	})
}

func TestSleepersOnEmptyRangesAreWoken(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const sleepers, width = 24, 1000
		m := ordered.New[int, int]()
		c := m.Collection()
		var woken atomic.Int64
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		for i := range sleepers {
			go func() {
				if mcas.AtomicallyContext(ctx, func(tx *mcas.Tx) error {
					for range c.Range(tx, 2*i*width, (2*i+1)*width) {
						return nil
					}
					return mcas.ErrRetry
				}) == nil {
					woken.Add(1)
				}
			}()
		}
		for i := range sleepers {
			synctest.Wait()
			switch i % 5 { // beside the ranges
			case 1, 2:
				for other := range sleepers * 60 {
					m.Compute((other/60*2+1)*width+other%60, func(int, bool) (int, bool) { return 0, i%5 == 1 })
				}
			case 3:
				m.Clear()
			}
			synctest.Wait()
			key := 2*i*width + i%3*(width-1)/2
			if i%2 == 0 {
				m.Store(key, 0)
			} else {
				atomically(func(tx *mcas.Tx) { c.Set(tx, key, 0) })
			}
			synctest.Wait()
			if woken.Load() != int64(i+1) {
				t.Fatalf("%d sleepers have woken for %d ranges", woken.Load(), i+1)
			}
		}
	})
}

func TestViewKeepsItsInstantWhileTheTreeReshapes(t *testing.T) {
	m := filled(3000, 2)
	c, want := m.Collection(), maps.Collect(m.All())
	view(func(tx *mcas.Tx) {
		for name, write := range map[string]func(key int){
			"insertions": func(key int) { m.Store(key, 1) },
			"removals":   m.Delete,
			"a Clear":    func(key int) { m.Clear() },
		} {
			for key := range 6000 {
				write(key)
			}
			for key := 0; key < 6000; key += 7 {
				if v, ok := c.Get(tx, key); v != 0 || ok != (key%2 == 0) {
					t.Fatalf("after %s, key %d has %d, %v", name, key, v, ok)
				}
			}
			if !maps.Equal(maps.Collect(c.Backward(tx)), want) || c.Len(tx) != len(want) || tx.Attempt() > 1 {
				t.Fatalf("the view sees %s", name)
			}
		}
	})
}

// Transactions move amounts about, while other keys come and go with none.
func TestViewsAndTransactionsSeeOneInstantWhileItReshapes(t *testing.T) {
	const accounts, spacing = 50, 40
	testutil.Procs(t, 4)
	m, step := ordered.New[int, int](), 0
	c := m.Collection()
	testutil.Meanwhile(t, func() {
		if key := step % (accounts * spacing); key%spacing != 0 {
			m.Compute(key, func(int, bool) (int, bool) { return 0, step/(accounts*spacing)%2 == 0 })
		}
		step++
	})
	testutil.Meanwhile(t, func() {
		atomically(func(tx *mcas.Tx) {
			for _, amount := range []int{1, -1} {
				key := spacing * rand.IntN(accounts)
				v, _ := c.Get(tx, key)
				c.Set(tx, key, v+amount)
			}
		})
	})
	check := func(tx *mcas.Tx) {
		sum, count := 0, 0
		for _, v := range c.All(tx) {
			sum += v
			count++
		}
		if sum != 0 || count != c.Len(tx) {
			t.Fatalf("%d keys of %d sum to %d", count, c.Len(tx), sum)
		}
	}
	for range testutil.Scale(300) {
		view(check)
		atomically(check)
	}
	for range 5 { // nor does reshaping starve a transaction that writes
		atomically(func(tx *mcas.Tx) { check(tx); c.Set(tx, -1, 0) })
	}
}

func TestDrainingLosesNoDirectWrite(t *testing.T) {
	const writers = 3
	testutil.Procs(t, writers+1)
	m, total, each := ordered.New[int, int](), 0, testutil.Scale(20_000)
	drain := func() {
		sum := 0
		atomically(func(tx *mcas.Tx) {
			sum = 0
			for _, v := range m.Collection().All(tx) {
				sum += v
			}
			m.Collection().Clear(tx)
		})
		total += sum
	}
	stop := testutil.Meanwhile(t, drain)
	testutil.Parallel(writers, func(_ int, random *rand.Rand) {
		for range each {
			m.Compute(random.IntN(60), func(old int, _ bool) (int, bool) { return old + 1, true })
		}
	})
	stop()
	drain()
	if total != writers*each {
		t.Errorf("%d of %d additions were found", total, writers*each)
	}
}

func TestLoopOutlastsATransactionThatClearsAndRefills(t *testing.T) {
	const keys = 100
	m, next := filled(keys, 1), 0
	for key, value := range m.All() {
		if key != next || value != next {
			t.Fatalf("after %d refills, it yields key %d with %d", next, key, value)
		}
		next++
		atomically(func(tx *mcas.Tx) {
			m.Collection().Clear(tx)
			for key := range keys {
				m.Collection().Set(tx, key, next)
			}
		})
	}
	if next != keys {
		t.Errorf("it yields %d keys", next)
	}
}
