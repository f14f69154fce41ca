package collection_test

import (
	"fmt"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

// A job is never in both collections, or in neither.
func Example() {
	var waiting collection.Queue[string]
	var running collection.Map[string, int]

	go mcas.Atomically(func(tx *mcas.Tx) error {
		waiting.Push(tx, "backup")
		return nil
	})
	err := mcas.Atomically(func(tx *mcas.Tx) error {
		job, err := waiting.Take(tx) // sleeps while there is none
		if err != nil {
			return err
		}
		running.Set(tx, job, 1)
		left, started := waiting.Len(tx), running.Len(tx)
		tx.OnCommit(func() { fmt.Println(job, left, started) })
		return nil
	})
	fmt.Println(err)
	// Output:
	// backup 0 1
	// <nil>
}
