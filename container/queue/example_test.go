package queue_test

import (
	"fmt"

	"github.com/lmcas/lmcas/container/queue"
)

func Example() {
	q := queue.New[string]()
	q.Push("first")
	q.Push("second")
	fmt.Println(q.Pop())
	// Output: first true
}
