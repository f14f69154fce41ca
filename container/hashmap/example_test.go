package hashmap_test

import (
	"fmt"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/mcas"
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

func ExampleMap_Compute() {
	var counts hashmap.Map[string, int]
	for _, word := range []string{"to", "be", "or", "not", "to", "be"} {
		counts.Compute(word, func(old int, _ bool) (int, bool) { return old + 1, true })
	}
	fmt.Println(counts.Load("be"))
	// Output: 2 true
}

func ExampleMap_Collection() {
	var files hashmap.Map[string, string]
	files.Store("draft", "text")
	err := mcas.Atomically(func(tx *mcas.Tx) error { // nobody sees both names, or neither
		c := files.Collection()
		if text, ok := c.Get(tx, "draft"); ok {
			c.Delete(tx, "draft")
			c.Set(tx, "final", text)
		}
		return nil
	})
	text, _ := files.Load("final")
	fmt.Println(text, files.Len(), err)
	// Output: text 1 <nil>
}
