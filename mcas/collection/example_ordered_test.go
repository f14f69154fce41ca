package collection_test

import (
	"cmp"
	"fmt"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

// withInventions runs body as a transaction on a map of three.
func withInventions(body func(*mcas.Tx, *collection.OrderedMap[int, string])) {
	m := collection.NewOrderedMap[int, string]()
	transact(func(tx *mcas.Tx) {
		m.Set(tx, 1969, "Unix")
		m.Set(tx, 1972, "C")
		m.Set(tx, 2009, "Go")
		body(tx, m)
	})
}

// A transaction sleeps until a range has a key.
func ExampleNewOrderedMap() {
	deadlines := collection.NewOrderedMap[int, string]()
	go transact(func(tx *mcas.Tx) { deadlines.Set(tx, 5, "backup") })
	err := mcas.Atomically(func(tx *mcas.Tx) error {
		for deadline, job := range deadlines.Range(tx, 0, 10) {
			deadlines.Delete(tx, deadline)
			report(tx, deadline, job)
			return nil
		}
		return mcas.ErrRetry
	})
	fmt.Println(err)
	// Output:
	// 5 backup
	// <nil>
}

func ExampleNewOrderedMapFunc() {
	scores := collection.NewOrderedMapFunc[int, string](func(a, b int) int { return cmp.Compare(b, a) })
	transact(func(tx *mcas.Tx) {
		scores.Set(tx, 70, "Grace")
		scores.Set(tx, 95, "Ada")
		_, best, _ := scores.Min(tx)
		report(tx, best)
	})
	// Output: Ada
}

func ExampleOrderedMap_Get() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		name, ok := m.Get(tx, 1972)
		report(tx, name, ok)
	})
	// Output: C true
}

func ExampleOrderedMap_Set() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		m.Set(tx, 1958, "Lisp")
		year, name, ok := m.Min(tx)
		report(tx, year, name, ok)
	})
	// Output: 1958 Lisp true
}

func ExampleOrderedMap_Delete() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		report(tx, m.Delete(tx, 1972), m.Delete(tx, 1972))
	})
	// Output: true false
}

func ExampleOrderedMap_Len() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		report(tx, m.Len(tx))
	})
	// Output: 3
}

func ExampleOrderedMap_Clear() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		m.Clear(tx)
		report(tx, m.Len(tx))
	})
	// Output: 0
}

func ExampleOrderedMap_Min() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		year, name, ok := m.Min(tx)
		report(tx, year, name, ok)
	})
	// Output: 1969 Unix true
}

func ExampleOrderedMap_Max() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		year, name, ok := m.Max(tx)
		report(tx, year, name, ok)
	})
	// Output: 2009 Go true
}

func ExampleOrderedMap_Ceiling() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		year, name, ok := m.Ceiling(tx, 1970)
		report(tx, year, name, ok)
	})
	// Output: 1972 C true
}

func ExampleOrderedMap_Floor() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		year, name, ok := m.Floor(tx, 1970)
		report(tx, year, name, ok)
	})
	// Output: 1969 Unix true
}

func ExampleOrderedMap_PopMin() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		_, name, _ := m.PopMin(tx)
		report(tx, name, m.Len(tx))
	})
	// Output: Unix 2
}

func ExampleOrderedMap_PopMax() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		_, name, _ := m.PopMax(tx)
		report(tx, name, m.Len(tx))
	})
	// Output: Go 2
}

func ExampleOrderedMap_All() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		for year, name := range m.All(tx) {
			report(tx, year, name)
		}
	})
	// Output:
	// 1969 Unix
	// 1972 C
	// 2009 Go
}

func ExampleOrderedMap_Backward() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		for year, name := range m.Backward(tx) {
			report(tx, year, name)
		}
	})
	// Output:
	// 2009 Go
	// 1972 C
	// 1969 Unix
}

func ExampleOrderedMap_From() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		for year, name := range m.From(tx, 1972) {
			report(tx, year, name)
		}
	})
	// Output:
	// 1972 C
	// 2009 Go
}

func ExampleOrderedMap_BackwardFrom() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		for year, name := range m.BackwardFrom(tx, 1972) {
			report(tx, year, name)
		}
	})
	// Output:
	// 1972 C
	// 1969 Unix
}

func ExampleOrderedMap_Range() {
	withInventions(func(tx *mcas.Tx, m *collection.OrderedMap[int, string]) {
		for year, name := range m.Range(tx, 1969, 2009) {
			report(tx, year, name)
		}
	})
	// Output:
	// 1969 Unix
	// 1972 C
}
