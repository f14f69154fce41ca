package ordered_test

import (
	"cmp"
	"fmt"

	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/mcas"
)

func Example() {
	m := ordered.New[int, string]()
	m.Store(1969, "Unix")
	m.Store(1972, "C")
	m.Store(2009, "Go")
	for year, name := range m.Range(1960, 2000) {
		fmt.Println(year, name)
	}
	fmt.Println(m.Floor(2026))
	// Output:
	// 1969 Unix
	// 1972 C
	// 2009 Go true
}

func ExampleNewFunc() {
	highestFirst := func(a, b int) int { return cmp.Compare(b, a) }
	scores := ordered.NewFunc[int, string](highestFirst)
	scores.Store(70, "Grace")
	scores.Store(95, "Ada")
	for score, name := range scores.All() {
		fmt.Println(score, name)
	}
	// Output:
	// 95 Ada
	// 70 Grace
}

// A booking needs its whole range to be free, and nobody can take part of that meanwhile.
func ExampleMap_Collection() {
	seats := ordered.New[int, string]()
	seats.Store(12, "Ada")
	book := func(name string, first, count int) error {
		return mcas.Atomically(func(tx *mcas.Tx) error {
			for seat, holder := range seats.Collection().Range(tx, first, first+count) {
				return fmt.Errorf("%s has seat %d", holder, seat)
			}
			for i := range count {
				seats.Collection().Set(tx, first+i, name)
			}
			return nil
		})
	}
	fmt.Println(book("Grace", 10, 3))
	fmt.Println(book("Grace", 13, 3), seats.Len())
	// Output:
	// Ada has seat 12
	// <nil> 4
}
