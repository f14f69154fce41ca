package mcas_test

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lmcas/lmcas/mcas"
)

func ExampleAtomically() {
	balance := mcas.NewVar(100)
	var history mcas.Var[[]string]

	pay := func(what string, price int) error {
		return mcas.Atomically(func(tx *mcas.Tx) error {
			history.Set(tx, append(slices.Clip(history.Get(tx)), what)) // a copy: others share the slice
			balance.Set(tx, balance.Get(tx)-price)
			if balance.Get(tx) < 0 {
				return errors.New("too dear")
			}
			return nil
		})
	}
	fmt.Println(pay("book", 30), pay("boat", 900))
	fmt.Println(balance.Load(), history.Load())
	// Output:
	// <nil> too dear
	// 70 [book]
}

// This waits until either shelf has something.
func ExampleTx_OrElse() {
	var tea, coffee mcas.Var[int]
	take := func(name string, stock *mcas.Var[int]) func(*mcas.Tx) error {
		return func(tx *mcas.Tx) error {
			if stock.Get(tx) == 0 {
				return mcas.ErrRetry
			}
			stock.Set(tx, stock.Get(tx)-1)
			tx.OnCommit(func() { fmt.Println("took", name) })
			return nil
		}
	}

	go coffee.Store(1)
	err := mcas.Atomically(func(tx *mcas.Tx) error {
		return tx.OrElse(take("tea", &tea), take("coffee", &coffee))
	})
	fmt.Println(err)
	// Output:
	// took coffee
	// <nil>
}

func ExampleVar_Update() {
	type stock struct{ shelved, sold int }
	books := mcas.NewVar(stock{shelved: 1})
	sell := func(s *stock) bool {
		s.shelved--
		s.sold++
		return s.shelved >= 0
	}
	fmt.Println(books.Update(sell), books.Update(sell), books.Load())
	// Output: true false {0 1}
}

func ExampleVar_Swap() {
	pending := mcas.NewVar([]string{"a", "b"})
	fmt.Println(pending.Swap(nil), pending.Load())
	// Output: [a b] []
}

func ExampleView() {
	left, right := mcas.NewVar(60), mcas.NewVar(40)
	err := mcas.View(func(tx *mcas.Tx) error {
		first := left.Get(tx)
		right.Store(0) //lmcasvet:ignore as another goroutine might
		fmt.Println(first + right.Get(tx))
		return nil
	})
	fmt.Println(right.Load(), err)
	// Output:
	// 100
	// 0 <nil>
}
