// Package outside has the calls that are no part of the transaction.
package outside

import (
	"context"
	"maps"
	"slices"

	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/queue"
	"github.com/lmcas/lmcas/container/skiplist"
	"github.com/lmcas/lmcas/container/stack"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
	"user/bank"
	"user/middle"
)

var total mcas.Var[int]

func nothing(*mcas.Tx) error { return nil }

func direct(ctx context.Context, tx *mcas.Tx, v *mcas.Var[int]) {
	mcas.Atomically(nothing)                                    // want `^mcas.Atomically in a transaction's body: it is a separate transaction.*; pass the body's Tx down`
	mcas.AtomicallyContext(ctx, nothing)                        // want "mcas.AtomicallyContext in"
	mcas.Do(ctx, func(*mcas.Tx) (int, error) { return 0, nil }) // want "mcas.Do in"
	mcas.View(nothing)                                          // want "mcas.View in .*another instant"
	v.Load()                                                    // want `mcas.Var.Load in .*use Get\(tx\)`
	v.Store(1)                                                  // want "mcas.Var.Store in .*use Set"
	total.Swap(1)                                               // want "mcas.Var.Swap in"
	v.Update(func(*int) bool { return true })                   // want "mcas.Var.Update in"
}

func containers(_ *mcas.Tx, h *hashmap.Map[int, int], d *deque.Deque[int], q *queue.Queue[int], s *stack.Stack[int], l *skiplist.Map[int, int], w *wrrm.Map[int, int]) {
	h.Collection()
	h.Load(1)           // want "hashmap.Map.Load in .*use mcas/collection"
	d.PushBack(1)       // want "deque.Deque.PushBack in"
	q.Pop()             // want "queue.Queue.Pop in"
	s.Push(1)           // want "stack.Stack.Push in"
	w.Len()             // want "wrrm.Map.Len in"
	for range l.All() { // want "skiplist.Map.All in"
	}
}

type embedding struct {
	mcas.Var[int]
	*hashmap.Map[int, int]
}

type txAlias = mcas.Tx

func promoted(_ *txAlias, e *embedding) {
	e.Var.Store(1) // want "Var.Store in"
	e.Update(nil)  // want "Var.Update in"
	e.Delete(1)    // want "Map.Delete in"
}

func facts(tx *mcas.Tx, a *bank.Account, index *bank.Index[string], m *hashmap.Map[int, int]) {
	a.Debit(1)               // want `^bank.Account.Debit, called in a transaction's body, reaches mcas.Atomically: it is`
	middle.Charge(a)         // want "^middle.Charge, .* reaches mcas.Atomically through bank.Account.Debit:"
	a.Reset(1)               // want "reaches mcas.Var.Store"
	a.Careless(tx)           // want "reaches mcas.Var.Load"
	bank.Peek(a.Limit)       // want "^bank.Peek, .* reaches mcas.Var.Load"
	bank.Peek[int](&total)   // want "^bank.Peek, "
	bank.WithLimit(1)(a)     // want "^the result of bank.WithLimit, .* reaches mcas.Var.Store"
	index.Add("a")           // want "^bank.Index.Add, .* reaches hashmap.Map.Store"
	bank.Wrap(m).Add(1)      // want "^bank.Index.Add, "
	for range index.Keys() { // want "^the result of bank.Index.Keys, .* reaches hashmap.Map.All"
	}
}

func even(n int) {
	if n > 0 {
		odd(n - 1)
	}
	total.Store(n)
}

func odd(n int) { third(n) }

func third(n int) { even(n) }

func recursion(*mcas.Tx) {
	odd(1) // want "^outside.odd, .* through outside.third, outside.even:"
}

func generic[T any](tx *mcas.Tx, v *mcas.Var[T]) {
	func() {
		v.Load() // want "^mcas.Var.Load in"
	}()
}

func values(tx *mcas.Tx, a *bank.Account, v *mcas.Var[int], either bool) {
	store := v.Store
	store(1) // want "^mcas.Var.Store in"
	debit := a.Debit
	debit(1)                 // want "^bank.Account.Debit, "
	(*mcas.Var[int]).Load(v) // want "^mcas.Var.Load in"
	f := func(int) {}
	if either {
		f = even
	}
	f(1)             // want "^outside.even, "
	defer v.Store(2) // want "^mcas.Var.Store in"
	defer a.Debit(2) // want "^bank.Account.Debit, "
	go a.Debit(3)    // want "^bank.Account.Debit, "
}

func closures(tx *mcas.Tx, v *mcas.Var[int], vars []*mcas.Var[int], m *collection.Map[int, *bank.Account]) {
	defer func() {
		v.Store(1) // want "^mcas.Var.Store in"
	}()
	middle.Twice(func() {
		v.Store(2) // want "^mcas.Var.Store in"
	})
	slices.SortFunc(vars, func(a, b *mcas.Var[int]) int {
		return a.Load() // want "^mcas.Var.Load in"
	})
	v.Modify(tx, func(n int) int {
		return total.Load() // want "^mcas.Var.Load in"
	})
	var walk func(int)
	walk = func(n int) {
		v.Swap(n) // want "^mcas.Var.Swap in"
		walk(n - 1)
	}
	walk(3)
	for _, a := range m.All(tx) {
		a.Balance.Store(0) // want "^mcas.Var.Store in"
	}
	tx.OnCommit(func() {
		mcas.Atomically(func(*mcas.Tx) error {
			v.Store(3) // want "^mcas.Var.Store in"
			return nil
		})
	})
	tx.OnCommit(hook(v.Load())) // want "^mcas.Var.Load in"
}

func hook(n int) func() { return func() { total.Store(n) } }

func madeOutside(a *bank.Account) error {
	var count mcas.Var[int]
	var debtor middle.Debtor = a
	fresh := bank.NewAccount(1)
	debit := func() { a.Debit(1) }
	store := count.Store
	debit()
	return mcas.Atomically(func(tx *mcas.Tx) error {
		count.Store(1)         // want "^mcas.Var.Store in"
		fresh.Reset(1)         // want "^bank.Account.Reset, "
		debit()                // want "^a function literal, .* reaches mcas.Atomically through bank.Account.Debit:"
		store(1)               // want "^mcas.Var.Store in"
		return debtor.Debit(1) // want "^bank.Account.Debit, "
	})
}

func interfaces(tx *mcas.Tx, a *bank.Account, v *mcas.Var[int]) {
	middle.Debtor(a).Debit(1) // want "^bank.Account.Debit, "
	middle.Collect(a)         // want "^middle.Collect, .* through bank.Account.Debit:"
	var loader interface{ Load() int } = v
	loader.Load() // want "^mcas.Var.Load in"
}

type pair struct{ shared, mine *mcas.Var[int] }

func (p pair) storeShared() { p.shared.Store(1) }
func (p pair) storeMine()   { p.mine.Store(1) }

func halfNew(tx *mcas.Tx, v *mcas.Var[int]) {
	p := pair{v, mcas.NewVar(0)}
	p.storeMine()
	p.storeShared() // want "^outside.pair.storeShared, "
}

// A mistake is reported in the body that makes it, and not again in those that call it.
func caller(tx *mcas.Tx, v *mcas.Var[int]) { halfNew(tx, v) }

var packageLevel = func(*mcas.Tx) error {
	total.Store(1) // want "^mcas.Var.Store in"
	return nil
}

// A variable of the body's may come to hold what others share.
func gathered(tx *mcas.Tx, m *collection.Map[int, *bank.Account]) error {
	var found, chosen *bank.Account
	var all []*bank.Account
	byID := map[int]*bank.Account{}
	for id, a := range m.All(tx) {
		found, all, byID[id] = a, append(all, a), a
	}
	found.Balance.Load() // want "^mcas.Var.Load in"
	for _, a := range all {
		a.Balance.Store(0) // want "^mcas.Var.Store in"
	}
	byID[1].Reset(0) // want "^bank.Account.Reset, "
	err := tx.OrElse(func(tx *mcas.Tx) error {
		for range m.All(tx) {
			chosen, _ = m.Get(tx, 1)
		}
		return nil
	})
	chosen.Balance.Store(0) // want "^mcas.Var.Store in"
	return err
}

func copied(tx *mcas.Tx, list []*bank.Account, table map[int]*bank.Account) {
	s, m := make([]*bank.Account, len(list)), map[int]*bank.Account{}
	copy(s, list)
	maps.Copy(m, table)
	s[0].Balance.Store(0) // want "^mcas.Var.Store in"
	m[0].Balance.Store(0) // want "^mcas.Var.Store in"
}
