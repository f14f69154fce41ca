package collection_test

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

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

func values(elements iter.Seq[*collection.Element[string]]) (all []string) {
	for e := range elements {
		all = append(all, e.Value())
	}
	return all
}

// report prints once, however often the body runs.
func report(tx *mcas.Tx, results ...any) { tx.OnCommit(func() { fmt.Println(results...) }) }

func ExampleList() {
	var playlist collection.List[string]
	err := mcas.Atomically(func(tx *mcas.Tx) error {
		verse := playlist.PushBack(tx, "verse")
		intro := playlist.InsertBefore(tx, "intro", verse)
		chorus := playlist.InsertAfter(tx, "chorus", verse)
		report(tx, playlist.Prev(tx, verse).Value(), playlist.Next(tx, verse).Value())

		playlist.MoveBefore(tx, chorus, verse)
		playlist.MoveAfter(tx, intro, verse)
		report(tx, values(playlist.All(tx)), values(playlist.Backward(tx)))

		playlist.Clear(tx)
		report(tx, playlist.Len(tx), playlist.MoveToFront(tx, verse))
		return nil
	})
	fmt.Println(err)
	// Output:
	// intro chorus
	// [chorus verse intro] [intro verse chorus]
	// 0 false
	// <nil>
}

func ExampleHeap() {
	deadlines := collection.NewHeap(cmp.Compare[int])
	err := mcas.Atomically(func(tx *mcas.Tx) error {
		for _, deadline := range []int{30, 10, 20} {
			deadlines.Push(tx, deadline)
		}
		first, _ := deadlines.Pop(tx)
		rest := slices.Sorted(deadlines.All(tx))
		deadlines.Clear(tx)
		report(tx, first, rest, deadlines.Len(tx))
		return nil
	})
	fmt.Println(err)
	// Output:
	// 10 [20 30] 0
	// <nil>
}

// Push turns a value away where Put would sleep.
func ExampleBounded_Push() {
	inbox := collection.NewBounded[string](1)
	err := mcas.Atomically(func(tx *mcas.Tx) error {
		report(tx, inbox.Push(tx, "first"), inbox.Push(tx, "second"))
		return nil
	})
	fmt.Println(inbox.Cap(), err)
	// Output:
	// true false
	// 1 <nil>
}
