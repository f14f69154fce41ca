package workload

import (
	"errors"
	"runtime"
	"sync"
	"time"

	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

const allocations = "allocs/op"

// withAllocations also reports those of c's first contestant. They include the few that set up its turn.
func withAllocations(c Case) Case {
	ours := &c.Contestants[0]
	turn := ours.Turn
	ours.Turn = func(budget Budget) (Result, error) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		result, err := turn(budget)
		runtime.ReadMemStats(&after)
		result.Metrics[allocations] = float64(after.Mallocs-before.Mallocs) / float64(result.Operations)
		return result, err
	}
	c.Ratios = append(c.Ratios, Ratio{Ours: ours.Name, Metric: allocations})
	return c
}

type account struct {
	owner   string
	balance uint64
	changes uint64
}

//go:noinline
func transferAccounts() state {
	a, b := mcas.NewVar(account{owner: "a"}), mcas.NewVar(account{owner: "b"})
	transfer := func(tx *mcas.Tx) error {
		from, to := a.Get(tx), b.Get(tx)
		from.balance--
		from.changes++
		to.balance++
		to.changes++
		a.Set(tx, from)
		b.Set(tx, to)
		return nil
	}
	return state{only(func(n int) {
		for range n {
			_ = mcas.Atomically(transfer) // an error would show in the accounts
		}
	}), func(operations int) error { return checkAccounts(a.Load(), b.Load(), operations) }}
}

// lockAccounts edits them where they are, and copies nothing.
//
//go:noinline
func lockAccounts() state {
	type locked struct {
		sync.Mutex
		account
	}
	from, to := alone[locked](), alone[locked]()
	from.owner, to.owner = "a", "b"
	return state{only(func(n int) {
		for range n {
			from.Lock()
			to.Lock()
			from.balance--
			from.changes++
			to.balance++
			to.changes++
			to.Unlock()
			from.Unlock()
		}
	}), func(operations int) error { return checkAccounts(from.account, to.account, operations) }}
}

func checkAccounts(from, to account, operations int) error {
	n := uint64(operations)
	return errors.Join(expect("the payer", from, account{"a", -n, n}), expect("the payee", to, account{"b", n, n}))
}

// pushAndPop makes two transactions, on a queue that holds so many other values.
//
//go:noinline
func pushAndPop(backlog int) func() func(int) int {
	return func() func(int) int {
		q := alone[collection.Queue[int]]()
		for range backlog {
			atomically(func(tx *mcas.Tx) { q.Push(tx, 1) })
		}
		return func(n int) (sum int) {
			var popped int
			push := func(tx *mcas.Tx) error { q.Push(tx, 1); return nil }
			pop := func(tx *mcas.Tx) error { popped, _ = q.Pop(tx); return nil }
			for range n {
				_ = mcas.Atomically(push) // an error would show in the sum
				_ = mcas.Atomically(pop)
				sum += popped
			}
			return sum
		}
	}
}

//go:noinline
func sendAndReceive(backlog int) func() func(int) int {
	return func() func(int) int {
		channel := make(chan int, backlog+1)
		for range backlog {
			channel <- 1
		}
		return func(n int) (sum int) {
			for range n {
				channel <- 1
				sum += <-channel
			}
			return sum
		}
	}
}

// weighing reports the heap that a variable takes, and the time to make one that holds 1.
func weighing(name string, build func() *mcas.Var[int]) Contestant {
	return Contestant{name, func(Budget) (Result, error) {
		vars := make([]*mcas.Var[int], 100_000)
		before, start := testutil.LiveBytes(), time.Now()
		for i := range vars {
			vars[i] = build()
		}
		elapsed := time.Since(start)
		bytes, sum := testutil.LiveBytes()-before, 0
		for _, v := range vars {
			sum += v.Load()
		}
		n := float64(len(vars))
		return Result{len(vars), map[string]float64{Time: float64(elapsed) / n, memoryUsed: float64(bytes) / n}}, expect("the sum", sum, len(vars))
	}}
}

func weightCase() Case {
	c := Case{Name: "a Var[int]", Contestants: []Contestant{
		weighing("NewVar", func() *mcas.Var[int] { return mcas.NewVar(1) }),
		weighing("zero, then written", func() *mcas.Var[int] {
			v := new(mcas.Var[int])
			v.Store(1)
			return v
		}),
	}}
	for _, contestant := range c.Contestants {
		c.Ratios = append(c.Ratios, Ratio{Ours: contestant.Name, Metric: memoryUsed})
	}
	return c
}

func valueCases(Grid) []Case {
	transfer := func(name string, ours, locked func() state) Case {
		return withAllocations(duel("transfer between 2 "+name, throughput("mcas", 1, ours), throughput("mutex per word", 1, locked)))
	}
	update := func(n int) Case {
		return withAllocations(duel("adding to "+Grouped(n)+" counters",
			throughput("Var.Update", 1, func() state { return arrayUpdaters[n](1) }), throughput("one mutex", 1, func() state { return lockCounters(n, 1) })))
	}
	return append(
		onBothPaths(transfer("integers", transferIntegers, func() state { return lockWords(2) }), transfer("structs with a string", transferAccounts, lockAccounts)),
		update(8), update(64), weightCase(),
	)
}
