//go:build linux && amd64 && !race && !lmcas_sched && !purego

package stopped

import (
	"fmt"
	"sync"
	"sync/atomic"
	"unsafe" // to see a variable's place

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/mcas"
)

// A count is how often a variable has been written. It only grows, so a copy that is
// part old and part new always shows.
type count struct {
	both  int32 // with the other variable, in a transaction
	alone int32
}

// A value repeats a count in each of its words.
type value[T any] interface {
	comparable
	holding(count) T
	count() count // panics if it is torn
}

type (
	oneWord count
	small   [5]count
	large   [80]count // the compiler calls runtime.memmove for this
	linked  struct {
		first  *count
		middle [2]count
		boxed  any
		last   *count
	}
)

func fill(words []count, c count) {
	for i := range words {
		words[i] = c
	}
}

func (oneWord) holding(c count) oneWord   { return oneWord(c) }
func (small) holding(c count) (v small)   { fill(v[:], c); return v }
func (large) holding(c count) (v large)   { fill(v[:], c); return v }
func (linked) holding(c count) (v linked) { return linked{&c, [2]count{c, c}, &c, &c} }

func (v oneWord) count() count { return count(v) }
func (v small) count() count   { return same(v[:]) }
func (v large) count() count   { return same(v[:]) }
func (v linked) count() count {
	return same([]count{*v.first, v.middle[0], v.middle[1], *v.boxed.(*count), *v.last})
}

// variables are two mcas.Vars. Each method panics at a value that is torn or out of date,
// or that does not go with the other variable's.
type variables interface {
	update()   // of the first
	transact() // writes both
	load()     // of the first
	read()     // both, in a transaction
	view(meanwhile func()) (runs int)

	quiet() bool // whether the first has its value in place, and settled
	check() error
}

type pair[T value[T]] struct {
	first, second *mcas.Var[T]
	place         *T // the first's

	both, alone atomic.Int32 // writes that have returned
}

func newPair[T value[T]]() variables {
	start := (*new(T)).holding(count{both: 1}) // so that cleared memory is out of date
	p := &pair[T]{first: mcas.NewVar(start), second: mcas.NewVar(start)}
	p.both.Store(1)
	p.place = p.glance()
	return p
}

func (p *pair[T]) glance() *T {
	place, _ := (*cell.Var[T])(unsafe.Pointer(p.first)).Glance()
	return place
}

func (p *pair[T]) quiet() bool { return p.glance() != nil }

func (p *pair[T]) written() count { return count{p.both.Load(), p.alone.Load()} }

// notBefore returns the count of one of the first variable's values.
func notBefore[T value[T]](least count, v T) count {
	c := v.count()
	if c.both < least.both || c.alone < least.alone {
		panic(fmt.Sprintf("read %+v after %+v was written", c, least))
	}
	return c
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func (p *pair[T]) update() {
	least := p.written()
	p.first.Update(func(v *T) bool {
		c := notBefore(least, *v)
		c.alone++
		*v = (*v).holding(c)
		return true
	})
	p.alone.Add(1)
}

func (p *pair[T]) get(tx *mcas.Tx, least count) count {
	c := notBefore(least, p.first.Get(tx))
	same([]count{{both: c.both}, p.second.Get(tx).count()})
	return c
}

func (p *pair[T]) transact() {
	least := p.written()
	must(mcas.Atomically(func(tx *mcas.Tx) error {
		var v T
		c := p.get(tx, least)
		c.both++
		p.first.Set(tx, v.holding(c))
		p.second.Set(tx, v.holding(count{both: c.both}))
		return nil
	}))
	p.both.Add(1)
}

func (p *pair[T]) load() {
	least := p.written()
	notBefore(least, p.first.Load())
}

func (p *pair[T]) read() {
	least := p.written()
	must(mcas.Atomically(func(tx *mcas.Tx) error { p.get(tx, least); return nil }))
}

// view reads the first variable before meanwhile, and both after it.
func (p *pair[T]) view(meanwhile func()) (runs int) {
	least := p.written()
	must(mcas.View(func(tx *mcas.Tx) error {
		runs = tx.Attempt()
		before := p.first.Get(tx).count()
		meanwhile()
		same([]count{before, p.get(tx, least)})
		return nil
	}))
	return runs
}

// check is for when no call is under way.
func (p *pair[T]) check() error {
	want := p.written()
	if first, second := p.first.Load().count(), p.second.Load().count(); first != want || second != (count{both: want.both}) {
		return fmt.Errorf("the variables hold %+v and %+v, but %+v was written", first, second, want)
	}
	if _, pointers := any(p.place).(*linked); pointers && !p.quiet() && *p.place != *new(T) {
		return fmt.Errorf("the place keeps %+v, which has been replaced", (*p.place).count())
	}
	return nil
}

// watchers are views that stay open until they are released.
type watchers struct {
	gates []chan struct{}
	open  sync.WaitGroup
}

func (w *watchers) add(v variables) {
	opened, gate := make(chan struct{}), make(chan struct{})
	w.gates = append(w.gates, gate)
	w.open.Go(func() {
		v.view(sync.OnceFunc(func() { // the view may run again
			close(opened)
			<-gate
		}))
	})
	<-opened
}

func (w *watchers) release() {
	for _, gate := range w.gates {
		close(gate)
	}
	w.gates = nil
	w.open.Wait()
}
