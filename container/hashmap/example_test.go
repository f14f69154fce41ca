package hashmap_test

import (
	"fmt"

	"github.com/lmcas/lmcas/container/hashmap"
)

func Example() {
	var owners hashmap.Map[string, int]
	fmt.Println(owners.LoadOrStore("printer", 1))
	fmt.Println(owners.LoadOrStore("printer", 2))
	fmt.Println(owners.CompareAndDelete("printer", 1), owners.Len())
	// Output:
	// 1 false
	// 1 true
	// true 0
}
