// Package escapes keeps a Tx beyond its body.
package escapes

import (
	"context"
	"iter"
	"sync"
	"sync/atomic"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

type holder struct{ tx *mcas.Tx }

var (
	last     *mcas.Tx
	anything any
	current  *holder
	byName   = map[string]*mcas.Tx{}
	all      []*mcas.Tx
	latest   atomic.Pointer[mcas.Tx]
	open     sync.Map
)

func newHolder(tx *mcas.Tx) *holder { return &holder{tx} }

func (h *holder) bind(tx *mcas.Tx) { h.tx = tx }

func globals(tx *mcas.Tx) {
	last = tx               // want "^storing the Tx in a transaction's body: .*pass it as a parameter"
	anything = tx           // want "^storing the Tx"
	byName["a"] = tx        // want "^storing the Tx"
	all = append(all, tx)   // want "^storing the Tx"
	current.bind(tx)        // want "^escapes.holder.bind, .* reaches storing the Tx"
	current = &holder{tx}   // want "^storing the Tx"
	current = newHolder(tx) // want "^storing the Tx"
}

func (h *holder) body(tx *mcas.Tx) error {
	h.tx = tx // want "^storing the Tx"
	return nil
}

func captured(v *mcas.Var[int], kept *mcas.Var[*mcas.Tx], jobs *collection.Queue[func()]) (h holder, read func() int, seq iter.Seq[func()]) {
	mcas.Atomically(h.body)
	mcas.Atomically(func(tx *mcas.Tx) error {
		h.tx = tx                              // want "^storing the Tx"
		read = func() int { return v.Get(tx) } // want "^storing the Tx"
		seq = jobs.All(tx)                     // want "^storing the Tx"
		kept.Set(tx, tx)                       // want "^storing the Tx with mcas.Var.Set"
		jobs.Push(tx, func() { v.Get(tx) })    // want "^storing the Tx with collection.Queue.Push"
		tx.OnCommit(func() { v.Get(tx) })      // want "^a hook that captures the Tx .*Get the value in the body"
		return nil
	})
	mcas.Do(context.Background(), func(tx *mcas.Tx) (iter.Seq[func()], error) {
		return jobs.All(tx), nil // want "^returning the Tx through mcas.Do"
	})
	return
}

func synchronized(tx *mcas.Tx) {
	latest.Store(tx)        // want "^storing the Tx with atomic.Pointer.Store"
	open.Store(tx, "a")     // want "^storing the Tx with sync.Map.Store"
	open.LoadOrStore(1, tx) // want "^storing the Tx with sync.Map.LoadOrStore"
	open.Load(tx)
	new(sync.Map).Store(1, tx)
}

type key struct{}

func inContext(ctx context.Context, work func(context.Context)) (kept context.Context, stop func()) {
	mcas.Atomically(func(tx *mcas.Tx) error {
		inner := context.WithValue(ctx, key{}, tx)
		work(inner)
		kept = inner   // want "^storing the Tx"
		go work(inner) // want "^a go statement that captures the Tx"
		child, cancel := context.WithCancel(inner)
		kept = child // want "^storing the Tx"
		stop = cancel
		kept = context.WithValue(ctx, key{}, 1)
		return nil
	})
	return
}
