package michael_test

import (
	"fmt"

	"github.com/lmcas/lmcas/examples/hashset/michael"
	"github.com/lmcas/lmcas/hp"
)

func ExampleSet() {
	set := michael.NewSet[string](hp.NewDomain())
	fmt.Println(set.Insert("b"), set.Insert("a"), set.Insert("b"))
	fmt.Println(set.Delete("a"), set.Contains("a"), set.Contains("b"))
	// Output:
	// true true false
	// true false true
}
