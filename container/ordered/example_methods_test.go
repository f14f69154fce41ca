package ordered_test

import (
	"fmt"

	"github.com/lmcas/lmcas/container/ordered"
)

func inventions() *ordered.Map[int, string] {
	m := ordered.New[int, string]()
	m.Store(1969, "Unix")
	m.Store(1972, "C")
	m.Store(2009, "Go")
	return m
}

func ExampleNew() {
	m := ordered.New[int, string]()
	m.Store(2009, "Go")
	m.Store(1972, "C")
	fmt.Println(m.Min())
	// Output: 1972 C true
}

func ExampleMap_Load() {
	m := inventions()
	fmt.Println(m.Load(1972))
	// Output: C true
}

func ExampleMap_Store() {
	m := inventions()
	m.Store(1972, "Smalltalk")
	fmt.Println(m.Load(1972))
	// Output: Smalltalk true
}

func ExampleMap_Swap() {
	m := inventions()
	fmt.Println(m.Swap(1972, "Prolog"))
	// Output: C true
}

func ExampleMap_LoadOrStore() {
	m := inventions()
	fmt.Println(m.LoadOrStore(1972, "Prolog"))
	fmt.Println(m.LoadOrStore(1958, "Lisp"))
	// Output:
	// C true
	// Lisp false
}

func ExampleMap_Delete() {
	m := inventions()
	m.Delete(1969)
	fmt.Println(m.Min())
	// Output: 1972 C true
}

func ExampleMap_LoadAndDelete() {
	m := inventions()
	fmt.Println(m.LoadAndDelete(1969))
	// Output: Unix true
}

func ExampleMap_CompareAndSwap() {
	m := inventions()
	fmt.Println(m.CompareAndSwap(1972, "B", "D"), m.CompareAndSwap(1972, "C", "D"))
	// Output: false true
}

func ExampleMap_CompareAndDelete() {
	m := inventions()
	fmt.Println(m.CompareAndDelete(1972, "B"), m.CompareAndDelete(1972, "C"))
	// Output: false true
}

func ExampleMap_Compute() {
	m := inventions()
	fmt.Println(m.Compute(1972, func(old string, _ bool) (string, bool) { return old + ", Prolog", true }))
	// Output: C, Prolog true
}

func ExampleMap_Clear() {
	m := inventions()
	m.Clear()
	fmt.Println(m.Len())
	// Output: 0
}

func ExampleMap_Len() {
	fmt.Println(inventions().Len())
	// Output: 3
}

func ExampleMap_Rekey() {
	m := inventions()
	fmt.Println(m.Rekey(2009, 1972), m.Rekey(2009, 2012))
	fmt.Println(m.Max())
	// Output:
	// false true
	// 2012 Go true
}

func ExampleMap_Min() {
	fmt.Println(inventions().Min())
	// Output: 1969 Unix true
}

func ExampleMap_Max() {
	fmt.Println(inventions().Max())
	// Output: 2009 Go true
}

func ExampleMap_Ceiling() {
	fmt.Println(inventions().Ceiling(1970))
	// Output: 1972 C true
}

func ExampleMap_Floor() {
	fmt.Println(inventions().Floor(1970))
	// Output: 1969 Unix true
}

func ExampleMap_PopMin() {
	m := inventions()
	fmt.Println(m.PopMin())
	fmt.Println(m.PopMin())
	// Output:
	// 1969 Unix true
	// 1972 C true
}

func ExampleMap_PopMax() {
	m := inventions()
	fmt.Println(m.PopMax())
	fmt.Println(m.PopMax())
	// Output:
	// 2009 Go true
	// 1972 C true
}

func ExampleMap_All() {
	for year, name := range inventions().All() {
		fmt.Println(year, name)
	}
	// Output:
	// 1969 Unix
	// 1972 C
	// 2009 Go
}

func ExampleMap_Backward() {
	for year, name := range inventions().Backward() {
		fmt.Println(year, name)
	}
	// Output:
	// 2009 Go
	// 1972 C
	// 1969 Unix
}

func ExampleMap_From() {
	for year, name := range inventions().From(1972) {
		fmt.Println(year, name)
	}
	// Output:
	// 1972 C
	// 2009 Go
}

func ExampleMap_BackwardFrom() {
	for year, name := range inventions().BackwardFrom(1972) {
		fmt.Println(year, name)
	}
	// Output:
	// 1972 C
	// 1969 Unix
}

func ExampleMap_Range() {
	for year, name := range inventions().Range(1969, 2009) {
		fmt.Println(year, name)
	}
	// Output:
	// 1969 Unix
	// 1972 C
}
