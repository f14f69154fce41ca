// Package bank is a dependency of the others.
package bank

import (
	"iter"
	"sync"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/mcas"
)

type Account struct {
	Balance mcas.Var[int]
	Limit   *mcas.Var[int]
}

func NewAccount(balance int) *Account {
	a := &Account{Limit: mcas.NewVar(0)}
	a.Reset(balance)
	return a
}

type Option func(*Account)

func WithLimit(limit int) Option { return func(a *Account) { a.Limit.Store(limit) } }

func Open(options ...Option) *Account {
	a := NewAccount(0)
	for _, option := range options {
		option(a)
	}
	return a
}

func (a *Account) Reset(balance int) {
	a.Balance.Store(balance)
	a.Limit.Store(100)
}

func (a *Account) Debit(amount int) error {
	return mcas.Atomically(func(tx *mcas.Tx) error { return a.DebitIn(tx, amount) })
}

func (a *Account) DebitIn(tx *mcas.Tx, amount int) error {
	a.Balance.Set(tx, a.Balance.Get(tx)-amount)
	return nil
}

func (a *Account) AwaitFunds(tx *mcas.Tx, amount int) error {
	_, err := a.Balance.Await(tx, func(balance int) bool { return balance >= amount })
	return err
}

func (a *Account) Careless(tx *mcas.Tx) int { return a.Balance.Load() }

func Peek[T any](v *mcas.Var[T]) T { return v.Load() }

type Index[K comparable] struct{ m *hashmap.Map[K, int] }

func Wrap[K comparable](m *hashmap.Map[K, int]) *Index[K] { return &Index[K]{m} }

func (x *Index[K]) Add(key K) { x.m.Store(key, 1) }

func (x *Index[K]) Keys() iter.Seq[K] {
	return func(yield func(K) bool) {
		for key := range x.m.All() {
			if !yield(key) {
				return
			}
		}
	}
}

func Later(tx *mcas.Tx, f func()) { tx.OnCommit(f) }

func Names(tx *mcas.Tx, v *mcas.Var[[]string]) []string { return v.Get(tx) }

func Zero(s []int) { s[0] = 0 }

var jobs = make(chan string, 100)

func Log(line string) { jobs <- line }

func Parallel(n int, f func(int)) {
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { f(i) })
	}
	wg.Wait()
}
