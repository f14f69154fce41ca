package hashmap_test

import (
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func atomically(f func(*mcas.Tx)) {
	must(mcas.Atomically(func(tx *mcas.Tx) error { f(tx); return nil }))
}

func view(f func(*mcas.Tx)) { must(mcas.View(func(tx *mcas.Tx) error { f(tx); return nil })) }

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

// loseOn has a transaction lose on the bucket of a key that is there, which spreads that bucket.
func loseOn[K comparable, V any](m *hashmap.Map[K, V], key K) {
	runsWith(func(tx *mcas.Tx) { m.Collection().Get(tx, key) }, func() {
		m.Compute(key, func(old V, loaded bool) (V, bool) { return old, loaded })
	})
}

func needOrdinaryTuning(t *testing.T) {
	if sched.Enabled {
		t.Skip("buckets and stripes are few in this build")
	}
}

func TestDifferentKeysSeldomConflictInASmallMap(t *testing.T) {
	needOrdinaryTuning(t)
	type intMap = *hashmap.Map[int, int]
	for name, c := range map[string]struct {
		write func(m intMap, tx *mcas.Tx, key int)
		most  int // in a thousand
	}{
		"overwriting": {func(m intMap, tx *mcas.Tx, key int) { m.Collection().Set(tx, key%4, key) }, 1},
		"adding and removing": {func(m intMap, tx *mcas.Tx, key int) {
			m.Collection().Set(tx, 4+key, 0)
			m.Collection().Delete(tx, 4+key)
		}, 150},
	} {
		m, conflicts := filled(4), 0
		for i := range 1000 {
			other := func() { atomically(func(tx *mcas.Tx) { c.write(m, tx, 2*i+1) }) }
			if runsWith(func(tx *mcas.Tx) { c.write(m, tx, 2*i) }, other) > 1 {
				conflicts++
			}
		}
		if conflicts > c.most {
			t.Errorf("%s: %d conflicts in a thousand", name, conflicts)
		}
	}
}

func TestBodyMayWriteAnotherKeyInANestedCall(t *testing.T) {
	for name, nested := range map[string]func(m *hashmap.Map[int, int], key int){
		"Store": func(m *hashmap.Map[int, int], key int) { m.Store(key, 9) },
		"Atomically": func(m *hashmap.Map[int, int], key int) {
			atomically(func(tx *mcas.Tx) { m.Collection().Set(tx, key, 9) })
		},
	} {
		for size := range 40 {
			for _, key := range []int{1, 100} { // one that may be there, and one that is not
				m, runs := filled(size), 0
				atomically(func(tx *mcas.Tx) {
					v, _ := m.Collection().Get(tx, 0)
					nested(m, key)
					m.Collection().Set(tx, 0, v+1)
					runs++
				})
				if v, _ := m.Load(0); v != 1 || runs > 6 {
					t.Errorf("%s, among %d keys: %d runs leave %d", name, size, runs, v)
				}
			}
		}
	}
}

// Each run goes stale at the first bucket that it shares with a nested call, and there are more of those than it has runs.
func TestBodyMayOverwriteManyOtherKeysInNestedCalls(t *testing.T) {
	needOrdinaryTuning(t)
	const n = 5000
	m, runs := filled(2*n), 0
	err := mcas.Atomically(func(tx *mcas.Tx) error {
		runs++
		for key := range n {
			m.Collection().Set(tx, key, -1)
			m.Store(n+key, -2)
		}
		return nil
	})
	if last, _ := m.Load(n - 1); err != nil || last != -1 {
		t.Errorf("%d runs leave %d, with error %v", runs, last, err)
	}
}

func TestRunSeesItsOwnWritesAndOneInstant(t *testing.T) {
	m := filled(2)
	c := m.Collection()
	runs := 0
	atomically(func(tx *mcas.Tx) {
		first, _ := c.Get(tx, 0)
		if runs++; runs == 1 {
			m.Store(0, 5)
		}
		if again, _ := c.Get(tx, 0); again != first {
			t.Errorf("a run sees %d, and then %d", first, again)
		}
	})
	m = filled(2) // whose bucket has not been spread
	c = m.Collection()
	atomically(func(tx *mcas.Tx) {
		c.Get(tx, 0)
		c.Set(tx, 0, 7)
		v, _ := c.Get(tx, 0)
		c.Clear(tx)
		if _, ok := c.Get(tx, 1); v != 7 || ok {
			t.Errorf("a run sees %d after its Set, and a key after its Clear: %v", v, ok)
		}
	})
}

func TestViewKeepsItsInstantWhileTheMapChangesShape(t *testing.T) {
	n := testutil.Scale(1000)
	m := filled(n)
	c := m.Collection()
	view(func(tx *mcas.Tx) {
		for step, change := range []func(key int){
			func(key int) { m.Store(n+key, 0); m.Store(2*n+key, 0) },
			func(key int) { m.Delete(key); m.Delete(n + key); m.Delete(2*n + key) },
			func(key int) { m.Store(key, -1) },
			func(int) { m.Clear() },
		} {
			for key := range n {
				change(key)
			}
			all := maps.Collect(c.All(tx))
			for key := range 3 * n {
				if v, ok := c.Get(tx, key); ok != (key < n) || ok && v != key || all[key] != v {
					t.Fatalf("after step %d, the view sees %d, %v for key %d", step, v, ok, key)
				}
			}
			if len(all) != n || c.Len(tx) != n {
				t.Fatalf("after step %d, the view has %d keys, and counts %d", step, len(all), c.Len(tx))
			}
		}
	})
}

func TestResizingDoesNotDefeatItsCause(t *testing.T) {
	var m hashmap.Map[int, int]
	n := testutil.Scale(6000)
	for i := range 2 * n {
		atomically(func(tx *mcas.Tx) {
			if i < n {
				m.Collection().Set(tx, i, i)
			} else {
				m.Collection().Delete(tx, i-n)
			}
			if tx.Attempt() > 1 {
				t.Fatalf("transaction %d runs again", i)
			}
		})
	}
}

func TestAbandonedWritesLeaveTheMapAsItWas(t *testing.T) {
	errAbandon := errors.New("abandon")
	for _, size := range []int{0, 3, 1000} {
		m := filled(size)
		c, want := m.Collection(), maps.Collect(m.All())
		grow := func(tx *mcas.Tx) error {
			for key := range testutil.Scale(10_000) {
				c.Set(tx, key, -1)
			}
			return errAbandon
		}
		if err := mcas.Atomically(grow); err != errAbandon {
			t.Fatal(err)
		}
		atomically(func(tx *mcas.Tx) {
			if err := tx.OrElse(grow); err != errAbandon {
				t.Fatal(err)
			}
			c.Set(tx, -1, 1)
		})
		want[-1] = 1
		for key := size; key < size+testutil.Scale(3000); key++ { // it grows over the same ground
			m.Store(key, key)
			want[key] = key
		}
		if !maps.Equal(maps.Collect(m.All()), want) || m.Len() != len(want) {
			t.Errorf("a map of %d keys has changed", size)
		}
	}
}

func TestSleepersFollowTheirKeys(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sleepers, others := 50, testutil.Scale(2000)
		var m hashmap.Map[int, int]
		var woken atomic.Int64
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		for key := range sleepers {
			go func() {
				if mcas.AtomicallyContext(ctx, func(tx *mcas.Tx) error {
					if v, _ := m.Collection().Get(tx, key); v != 1 {
						return mcas.ErrRetry
					}
					return nil
				}) == nil {
					woken.Add(1)
				}
			}()
		}
		for key := range sleepers {
			synctest.Wait()
			switch key % 5 {
			case 0, 1:
				for other := range others {
					m.Compute(sleepers+other, func(int, bool) (int, bool) { return 0, key%5 == 0 })
				}
			case 2:
				m.Clear()
			case 3:
				m.Store(key, 0)
				loseOn(&m, key)
			}
			synctest.Wait()
			m.Store(key, 1)
			synctest.Wait()
			if woken.Load() != int64(key+1) {
				t.Fatalf("%d sleepers have woken for %d keys", woken.Load(), key+1)
			}
		}
	})
}

// Transactions move amounts about, while other keys come and go with none.
func TestViewsAndTransactionsSeeOneInstantWhileItResizes(t *testing.T) {
	const accounts, passing = 50, 2000
	testutil.Procs(t, 4)
	var m hashmap.Map[int, int]
	c, step := m.Collection(), 0
	testutil.Meanwhile(t, func() {
		m.Compute(accounts+step%passing, func(int, bool) (int, bool) { return 0, step/passing%2 == 0 })
		step++
	})
	testutil.Meanwhile(t, func() {
		atomically(func(tx *mcas.Tx) {
			for _, amount := range []int{1, -1} {
				key := rand.IntN(accounts)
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
	for range 5 { // nor does resizing starve a transaction that writes
		atomically(func(tx *mcas.Tx) { check(tx); c.Set(tx, -1, 0) })
	}
}

func TestDrainingLosesNoDirectWrite(t *testing.T) {
	const writers = 3
	testutil.Procs(t, writers+1)
	var m hashmap.Map[int, int]
	c, total, each := m.Collection(), 0, testutil.Scale(30_000)
	drain := func() {
		sum := 0
		atomically(func(tx *mcas.Tx) {
			sum = 0
			for _, v := range c.All(tx) {
				sum += v
			}
			c.Clear(tx)
		})
		total += sum
	}
	var replaced atomic.Int64
	stop := testutil.Meanwhile(t, drain)
	testutil.Parallel(writers, func(_ int, random *rand.Rand) {
		for i := range each {
			key := random.IntN(20)
			if i%2 == 0 {
				m.Compute(key, func(old int, _ bool) (int, bool) { return old + 1, true })
			} else {
				old, _ := m.Swap(key, 1)
				replaced.Add(int64(old))
			}
		}
	})
	stop()
	drain()
	if total+int(replaced.Load()) != writers*each {
		t.Errorf("%d of %d additions were found", total+int(replaced.Load()), writers*each)
	}
}

// Every key is there at every instant, though the table that holds them is another each time.
func TestLoopOutlastsATransactionThatClearsAndRefills(t *testing.T) {
	const keys = 100
	var m hashmap.Map[int, int]
	refill := func(value int) {
		atomically(func(tx *mcas.Tx) {
			for key := range keys / 2 {
				m.Collection().Delete(tx, key)
			}
			m.Collection().Clear(tx)
			for key := range keys + value%2*keys { // so that its size changes too
				m.Collection().Set(tx, key, value)
			}
		})
	}
	refills, yields := 0, map[int]int{}
	refill(refills)
	for key, value := range m.All() {
		yields[key]++
		if value != refills {
			t.Errorf("key %d has the value of refill %d, after refill %d", key, value, refills)
		}
		refills++
		refill(refills)
	}
	for key := range 2 * keys {
		if yields[key] > 1 || key < keys && yields[key] == 0 {
			t.Fatalf("key %d is yielded %d times", key, yields[key])
		}
	}
}
