package lmcas_test

import (
	"fmt"

	"github.com/lmcas/lmcas"
)

func ExampleCompareAndSwap() {
	var from, to lmcas.Int64
	from.Store(100)

	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		a, b := from.Load(), to.Load()
		if lmcas.CompareAndSwap(from.Change(a, a-10), to.Change(b, b+10)) {
			break
		}
	}
	fmt.Println(from.Load(), to.Load())
	// Output: 90 10
}

func ExampleUpdate() {
	var stock, sold lmcas.Int64
	stock.Store(5)

	sell := func(n int64) bool {
		return lmcas.Update([]*lmcas.Int64{&stock, &sold}, func(v []int64) bool {
			v[0] -= n
			v[1] += n
			return v[0] >= 0
		})
	}
	fmt.Println(sell(3), sell(3), lmcas.Snapshot(nil, &stock, &sold))
	// Output: true false [2 3]
}

// Expect makes a write depend on a word that it does not change.
func ExampleWord_Expect() {
	var closed lmcas.Uint64
	var job lmcas.Pointer[string]

	submit := func(name string) bool {
		return lmcas.CompareAndSwap(closed.Expect(0), job.Change(job.Load(), &name))
	}
	fmt.Println(submit("first"))
	closed.Store(1)
	fmt.Println(submit("second"), *job.Load())
	// Output:
	// true
	// false first
}

func ExampleSnapshot() {
	var hits, misses lmcas.Uint64
	hits.Add(3)
	misses.Add(1)
	fmt.Println(lmcas.Snapshot(nil, &hits, &misses))
	// Output: [3 1]
}

func ExampleUint64Pair() {
	var span lmcas.Uint64Pair
	span.Store(10, 20)
	fmt.Println(span.CompareAndSwap(10, 20, 20, 30))
	fmt.Println(span.Load())
	// Output:
	// true
	// 20 30
}

func ExampleTagged() {
	var head lmcas.Tagged[string]
	a, b := "a", "b"
	head.Store(&a)

	p, tag := head.Load()
	head.Store(&b)
	head.Store(&a) // the same pointer again, but not the same tag
	fmt.Println(head.CompareAndSwap(p, tag, nil))
	// Output: false
}

func ExamplePointer_Init() {
	type node struct {
		next lmcas.Pointer[node]
		name string
	}
	var top lmcas.Pointer[node]
	push := func(name string) {
		for n := (&node{name: name}); ; {
			old := top.Load()
			n.next.Init(old) // nobody else can reach n yet
			if top.CompareAndSwap(old, n) {
				return
			}
		}
	}
	push("first")
	push("second")
	fmt.Println(top.Load().next.Load().name)
	// Output: first
}
