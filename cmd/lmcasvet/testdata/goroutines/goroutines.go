// Package goroutines has channels, locks, and goroutines that share a Tx.
package goroutines

import (
	"context"
	"sync"
	"time"

	"github.com/lmcas/lmcas/mcas"
	"user/bank"
)

func channels(ctx context.Context, tx *mcas.Tx, c chan int) {
	c <- 1                // want "^a channel send in a transaction's body: it happens again .*tx.OnCommit"
	<-c                   // want "^a channel receive"
	if _, ok := <-c; ok { // want "^a channel receive"
		close(c) // want "^closing a channel"
	}
	for range c { // want "^a channel receive"
	}
	select {
	case c <- 1: // want "^a channel send"
	case <-c: // want "^a channel receive"
	case <-ctx.Done():
	}
	<-ctx.Done() // want "^a channel receive"
	notify(c)    // want "^goroutines.notify, .* reaches a channel send"
	notify(make(chan int, 1))
}

func notify(c chan int) { c <- 1 }

type guarded struct {
	sync.Mutex
	rw sync.RWMutex
}

func locks(tx *mcas.Tx, g *guarded, l sync.Locker) {
	g.Lock() // want "^sync.Mutex.Lock in a transaction's body: .*keep that data in a Var"
	defer g.Unlock()
	g.rw.RLock()   // want "^sync.RWMutex.RLock"
	g.rw.TryLock() // want "^sync.RWMutex.TryLock"
	l.Lock()       // want "^sync.Locker.Lock"
	func() {
		g.rw.Lock() // want "^sync.RWMutex.Lock"
	}()
}

func madeOutside() {
	var mu sync.Mutex
	done := make(chan bool, 1)
	mcas.Atomically(func(*mcas.Tx) error {
		mu.Lock()    // want "^sync.Mutex.Lock"
		done <- true // want "^a channel send"
		return nil
	})
}

type worker struct{ tx *mcas.Tx }

func (w *worker) run() {}

func use(*mcas.Tx) {}

func shares(tx *mcas.Tx, v *mcas.Var[int]) {
	go use(tx)                // want "^a go statement that captures the Tx in a transaction's body: .*give the goroutine the values"
	go func() { v.Get(tx) }() // want "^a go statement"
	go v.Get(tx)              // want "^a go statement"
	go tx.Attempt()           // want "^a go statement"
	go func() {               // want "^a go statement"
		v.Get(tx)
	}()
	read := func() { v.Get(tx) }
	go read() // want "^a go statement"
	w := &worker{tx}
	go w.run() // want "^a go statement"
	var wg sync.WaitGroup
	wg.Go(read)             // want "^giving the Tx to sync.WaitGroup.Go"
	time.AfterFunc(0, read) // want "^giving the Tx to time.AfterFunc"
}

func start(f func()) { go f() }

func sharesThroughHelpers(tx *mcas.Tx, v *mcas.Var[int]) {
	start(func() { v.Get(tx) })                    // want "^goroutines.start, .* reaches a goroutine that captures the Tx: .*give the goroutine the values"
	bank.Parallel(2, func(i int) { v.Set(tx, i) }) // want "^bank.Parallel, .* reaches a goroutine that captures the Tx"
	n, squares := v.Get(tx), make([]int, 2)
	bank.Parallel(2, func(i int) { squares[i] = n * n })
}
