package hp_test

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/lmcas/lmcas/hp"
)

type index struct{ name string }

func closeIndex(i *index) { fmt.Println("closed", i.name) }

func ExampleCell() {
	domain := hp.NewDomain()
	cell := hp.NewCell(domain, &index{"monday"}, closeIndex)

	cell.Read(func(i *index) {
		cell.Store(&index{"tuesday"}) // as a writer might, at any moment
		domain.Reclaim()
		fmt.Println("still reading", i.name)
	})
	if err := domain.Close(context.Background()); err != nil {
		fmt.Println(err)
	}
	// Output:
	// still reading monday
	// closed monday
}

func ExampleHolder() {
	domain := hp.NewDomain(hp.WithMaxDelay(0))
	var current atomic.Pointer[index]
	current.Store(&index{"monday"})

	h := hp.Acquire[index](domain)
	i := h.Protect(&current)

	hp.Retire(domain, current.Swap(&index{"tuesday"}), closeIndex)
	fmt.Println("pending:", domain.Reclaim(), i.name)

	h.Release()
	fmt.Println("pending:", domain.Reclaim())
	// Output:
	// pending: 1 monday
	// closed monday
	// pending: 0
}
