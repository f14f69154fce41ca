package stack_test

import (
	"fmt"

	"github.com/lmcas/lmcas/container/stack"
)

func Example() {
	s := stack.New[string]()
	s.Push("first")
	s.Push("second")
	fmt.Println(s.Pop())
	// Output: second true
}
