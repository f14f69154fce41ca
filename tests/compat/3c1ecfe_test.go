package compat

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/skiplist"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/hp/shared"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

// This file runs what was new in the release. The earlier program runs the rest.

// A Var is comparable, whatever it holds.
func Example_comparingVars() {
	type account struct {
		name    string
		history mcas.Var[[]int]
	}
	a, b, c := &account{name: "a"}, &account{name: "a"}, &account{name: "c"}
	fmt.Println(*a == *b, *a == *c)
	b.history.Store([]int{1})
	fmt.Println(*a == *b)
	// Output:
	// true false
	// false
}

// A type may hold a Var of itself.
func Example_recursiveVar() {
	type chain struct {
		length int
		rest   mcas.Var[chain]
	}
	var c chain
	c.rest.Store(chain{length: 1})
	fmt.Println(c.rest.Load().length)
	// Output: 1
}

// A Var takes no room for its value.
func Example_varOfALargeArray() {
	var v mcas.Var[[1 << 16]byte]
	v.Store([1 << 16]byte{9: 1})
	fmt.Println(unsafe.Sizeof(v) <= 64, v.Load()[9])
	// Output: true 1
}

func Example_scalars() {
	var b lmcas.Bool
	var f lmcas.Float64
	var small lmcas.Word[int8]
	b.Store(true)
	f.Store(1)
	fmt.Println(b.Swap(false), b.CompareAndSwap(false, true), f.Add(0.5), f.Swap(2), f.CompareAndSwap(2, 3))
	fmt.Println(lmcas.CompareAndSwap(b.Expect(true), f.Change(3, 4), small.Change(0, 127)))
	fmt.Println(lmcas.CompareAndSwap(b.Change(true, false), f.Expect(4)), b.Load(), f.Load(), small.Add(1))
	// Output:
	// true true 1.5 1.5 true
	// true
	// true false 4 -128
}

func Example_hashedMaps() {
	var hashed hashmap.Map[string, int]
	var copied wrrm.Map[string, int]
	for _, m := range []interface {
		Swap(string, int) (int, bool)
		LoadOrStore(string, int) (int, bool)
		LoadAndDelete(string) (int, bool)
		CompareAndSwap(string, int, int) bool
		CompareAndDelete(string, int) bool
		Len() int
		Clear()
	}{&hashed, &copied} {
		_, swapped := m.Swap("a", 1)
		first, _ := m.LoadOrStore("a", 2)
		changed, deleted := m.CompareAndSwap("a", 1, 3), m.CompareAndDelete("a", 1)
		last, _ := m.LoadAndDelete("a")
		m.Swap("b", 4)
		m.Clear()
		fmt.Println(swapped, first, changed, deleted, last, m.Len())
	}
	hashed.Store("c", 5)
	hashed.Store("d", 6)
	hashed.Delete("c")
	copied.Update(func(m map[string]int) { maps.Insert(m, hashed.All()) })
	fmt.Println(hashed.Load("c"))
	fmt.Println(copied.Load("d"))
	// Output:
	// false 1 true false 3 0
	// false 1 true false 3 0
	// 0 false
	// 6 true
}

func Example_orderedMap() {
	var m skiplist.Map[int, string]
	for key, value := range []string{"a", "b", "c", "d", "e"} {
		m.Store(10*key, value)
	}
	m.Delete(40)
	fmt.Println(m.LoadOrStore(0, "z"))
	fmt.Println(m.LoadAndDelete(30))
	fmt.Println(m.Rekey(20, 25), maps.Collect(m.All()), maps.Collect(m.Range(10, 25)))
	fmt.Println(m.Floor(24))
	fmt.Println(m.Ceiling(24))
	fmt.Println(m.PopMin())
	fmt.Println(m.Min())
	fmt.Println(m.Max())
	fmt.Println(m.Load(20))
	// Output:
	// a true
	// d true
	// true map[0:a 10:b 25:c] map[10:b]
	// 10 b true
	// 25 c true
	// 0 a true
	// 10 b true
	// 25 c true
	//  false
}

func Example_awaiting() {
	v, commits := mcas.NewVar(0), mcas.ReadStats().Commits
	go v.Store(1)
	fmt.Println(mcas.Do(context.Background(), func(tx *mcas.Tx) (int, error) {
		n, err := v.Await(tx, func(n int) bool { return n > 0 })
		if err != nil {
			return 0, err
		}
		return v.Modify(tx, func(old int) int { return old + n }), nil
	}))
	fmt.Println(mcas.ReadStats().Commits > commits)
	// Output:
	// 2 <nil>
	// true
}

func Example_collections() {
	var (
		m collection.Map[string, int]
		q collection.Queue[int]
		l collection.List[int]
		c collection.Counter
	)
	b, h := collection.NewBounded[int](3), collection.NewHeap(cmp.Compare[int])
	fmt.Println(mcas.Atomically(func(tx *mcas.Tx) error {
		show := func(values ...any) { tx.OnCommit(func() { fmt.Println(values...) }) }
		for _, v := range []int{3, 1, 2} {
			q.Push(tx, v)
			h.Push(tx, v)
			c.Add(tx, int64(v))
			m.Set(tx, fmt.Sprint("k", v), v)
			if err := b.Put(tx, v); err != nil {
				return err
			}
		}
		show(b.Put(tx, 4) == mcas.ErrRetry, slices.Collect(b.All(tx)), slices.Collect(q.All(tx)), c.Get(tx))
		for _, from := range []interface {
			Peek(*mcas.Tx) (int, bool)
			Pop(*mcas.Tx) (int, bool)
			Take(*mcas.Tx) (int, error)
			Len(*mcas.Tx) int
		}{&q, b, h} {
			peeked, _ := from.Peek(tx)
			popped, _ := from.Pop(tx)
			taken, err := from.Take(tx)
			show(peeked, popped, taken, err, from.Len(tx))
		}
		value, found := m.Get(tx, "k1")
		show(value, found, m.Delete(tx, "k1"), maps.Collect(m.All(tx)))
		m.Clear(tx)
		q.Clear(tx)
		b.Clear(tx)
		show(m.Len(tx), q.Len(tx), b.Len(tx))

		one, two, three := l.PushBack(tx, 1), l.PushBack(tx, 2), l.PushFront(tx, 3)
		show(l.MoveToFront(tx, two), l.MoveToBack(tx, three), l.Remove(tx, one), l.Len(tx))
		show(l.Front(tx).Value(), l.Back(tx).Value(), len(slices.Collect(l.All(tx))))
		return nil
	}))
	// Output:
	// true [3 1 2] [3 1 2] 6
	// 3 3 1 <nil> 1
	// 3 3 1 <nil> 1
	// 1 1 2 <nil> 1
	// 1 true true map[k2:2 k3:3]
	// 0 0 0
	// true true true 2
	// 2 3 2
	// <nil>
}

func TestSharedDomain(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	d, err := shared.Open(filepath.Join(t.TempDir(), "domain"), shared.Config{Holders: 2, Retired: 8})
	if errors.Is(err, errors.ErrUnsupported) {
		t.Skip(err)
	}
	must(err)
	h, err := d.Acquire()
	must(err)
	var current atomic.Uint64
	current.Store(7)
	must(d.Retire(h.Protect(&current)))
	var freed []uint64
	free := func(id uint64) { freed = append(freed, id) }
	whileHeld, err := d.Reclaim(free)
	must(err)
	h.Release()
	afterwards, err := d.Reclaim(free)
	must(err)
	must(d.Close())
	if whileHeld != 1 || afterwards != 0 || !slices.Equal(freed, []uint64{7}) {
		t.Errorf("%d were pending, then %d, and %v were freed", whileHeld, afterwards, freed)
	}
}
