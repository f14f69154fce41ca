package collection_test

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

// transact is for a body that cannot fail.
func transact(body func(*mcas.Tx)) {
	if err := mcas.Atomically(func(tx *mcas.Tx) error { body(tx); return nil }); err != nil {
		panic(err)
	}
}

func ExampleList_Next() {
	var song collection.List[string]
	transact(func(tx *mcas.Tx) {
		verse, chorus := song.PushBack(tx, "verse"), song.PushBack(tx, "chorus")
		report(tx, song.Next(tx, verse).Value(), song.Next(tx, chorus) == nil)
	})
	// Output: chorus true
}

func ExampleList_Prev() {
	var song collection.List[string]
	transact(func(tx *mcas.Tx) {
		verse, chorus := song.PushBack(tx, "verse"), song.PushBack(tx, "chorus")
		report(tx, song.Prev(tx, chorus).Value(), song.Prev(tx, verse) == nil)
	})
	// Output: verse true
}

func ExampleList_InsertBefore() {
	var song collection.List[string]
	transact(func(tx *mcas.Tx) {
		verse, chorus := song.PushBack(tx, "verse"), song.PushBack(tx, "chorus")
		song.InsertBefore(tx, "intro", verse)
		song.InsertBefore(tx, "bridge", chorus)
		report(tx, values(song.All(tx)))
	})
	// Output: [intro verse bridge chorus]
}

func ExampleList_InsertAfter() {
	var song collection.List[string]
	transact(func(tx *mcas.Tx) {
		verse, chorus := song.PushBack(tx, "verse"), song.PushBack(tx, "chorus")
		song.InsertAfter(tx, "bridge", verse)
		song.InsertAfter(tx, "coda", chorus)
		report(tx, values(song.All(tx)))
	})
	// Output: [verse bridge chorus coda]
}

func ExampleList_MoveBefore() {
	var song collection.List[string]
	transact(func(tx *mcas.Tx) {
		verse, chorus := song.PushBack(tx, "verse"), song.PushBack(tx, "chorus")
		song.MoveBefore(tx, chorus, verse)
		report(tx, values(song.All(tx)))
	})
	// Output: [chorus verse]
}

func ExampleList_MoveAfter() {
	var song collection.List[string]
	transact(func(tx *mcas.Tx) {
		verse, chorus := song.PushBack(tx, "verse"), song.PushBack(tx, "chorus")
		song.MoveAfter(tx, verse, chorus)
		report(tx, values(song.All(tx)))
	})
	// Output: [chorus verse]
}

func ExampleList_Backward() {
	var song collection.List[string]
	transact(func(tx *mcas.Tx) {
		song.PushBack(tx, "verse")
		song.PushBack(tx, "chorus")
		report(tx, values(song.Backward(tx)))
	})
	// Output: [chorus verse]
}

func ExampleList_Clear() {
	var song collection.List[string]
	transact(func(tx *mcas.Tx) {
		verse, chorus := song.PushBack(tx, "verse"), song.PushBack(tx, "chorus")
		song.Clear(tx)
		report(tx, song.Len(tx), song.MoveAfter(tx, verse, chorus))
	})
	// Output: 0 false
}

func ExampleHeap_All() {
	deadlines := collection.NewHeap(cmp.Compare[int])
	transact(func(tx *mcas.Tx) {
		deadlines.Push(tx, 30)
		deadlines.Push(tx, 10)
		report(tx, slices.Sorted(deadlines.All(tx)))
	})
	// Output: [10 30]
}

func ExampleHeap_Clear() {
	deadlines := collection.NewHeap(cmp.Compare[int])
	transact(func(tx *mcas.Tx) {
		deadlines.Push(tx, 30)
		deadlines.Push(tx, 10)
		deadlines.Clear(tx)
		report(tx, deadlines.Len(tx))
	})
	// Output: 0
}

func ExampleBounded_Cap() {
	fmt.Println(collection.NewBounded[string](8).Cap())
	// Output: 8
}
