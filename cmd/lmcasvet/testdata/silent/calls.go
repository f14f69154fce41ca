// Package silent is correct, and must get no report.
package silent

import (
	"context"
	"fmt"
	"iter"
	"log"
	"log/slog"
	"math/rand"
	"sync"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/stack"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
	"user/bank"
	"user/middle"
)

var total mcas.Var[int]

func noBody(v *mcas.Var[[]int], m *hashmap.Map[int, int], c chan int, mu *sync.Mutex) {
	mu.Lock()
	c <- m.Len()
	v.Store(append(v.Load(), 1))
}

type logger struct {
	mu    sync.Mutex
	lines []string
}

func (l *logger) print(line string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.lines = append(l.lines, line)
}

var once sync.Once

func libraries(ctx context.Context, tx *mcas.Tx, l *mcas.Var[*logger], cache *sync.Map) error {
	fmt.Println(rand.Int())
	log.Print("a")
	slog.Info("a")
	cache.Load(1)
	l.Get(tx).print("a")
	bank.Log("a")
	once.Do(func() { total.Store(1) })
	select {
	case <-ctx.Done():
		return ctx.Err()
	default:
	}
	return nil
}

func publish() { total.Store(1) }

func publisher(n int) func() { return func() { total.Store(n) } }

func hooks(tx *mcas.Tx, a *bank.Account, c chan int, mu *sync.Mutex, m *hashmap.Map[int, int], jobs *collection.Queue[func()]) {
	n := total.Get(tx)
	tx.OnCommit(func() {
		mu.Lock()
		c <- n
		m.Store(1, total.Load())
		a.Debit(1)
		go publish()
	})
	tx.OnCommit(publish)
	tx.OnCommit(m.Clear)
	tx.OnCommit(publisher(n))
	named := func() { close(c) }
	tx.OnCommit(named)
	tx.OnCommit(func() { named() })
	bank.Later(tx, func() { total.Store(1) })
	for _, hook := range []func(){publish, named} {
		tx.OnCommit(hook)
	}
	jobs.Push(tx, publish)
	jobs.Push(tx, func() { a.Debit(1) })
}

func deferredWork(c chan int) {
	var after []func()
	mcas.Atomically(func(tx *mcas.Tx) error {
		after = append(after[:0], func() { c <- total.Load() })
		return nil
	})
	after[0]()
}

type node struct {
	value mcas.Var[int]
	next  *mcas.Var[*node]
}

func (n *node) init() {
	n.next = mcas.NewVar[*node](nil)
	n.next.Store(n)
	n.value.Store(1)
}

func chain(length int) *node {
	n := new(node)
	if length > 0 {
		next := chain(length - 1)
		next.value.Store(length)
		n.next = mcas.NewVar(next)
	}
	return n
}

func newThings(tx *mcas.Tx, accounts *collection.Map[int, *bank.Account]) error {
	a := bank.NewAccount(5)
	a.Reset(6)
	bank.Open(bank.WithLimit(1))
	bank.Open(func(a *bank.Account) { a.Reset(1) })
	chain(3)
	accounts.Set(tx, 1, a)
	collection.NewBounded[int](1)
	n := new(node)
	n.init()
	nodes := make([]node, 3)
	for i := range nodes {
		nodes[i].value.Store(i)
	}
	var pending stack.Stack[int]
	pending.Push(1)
	bank.Wrap(new(hashmap.Map[int, int])).Add(1)
	return tx.OrElse(func(*mcas.Tx) error {
		pending.Pop()
		return nil
	})
}

func parallel(tx *mcas.Tx) {
	n, results := total.Get(tx), make(chan int, 2)
	var mu sync.Mutex
	var wg sync.WaitGroup
	go func() { results <- n * n }()
	wg.Go(func() {
		mu.Lock()
		defer mu.Unlock()
		results <- n
	})
	wg.Wait()
	total.Set(tx, <-results+<-results)
	go fmt.Println(total.Get(tx))
}

type free struct{}

func (free) Debit(int) error { return nil }
func (free) Load()           {}

func lookalikes(tx *mcas.Tx, unknown middle.Debtor, f func(), a *bank.Account, m *hashmap.Map[int, int]) error {
	unknown.Debit(1)
	f()
	middle.Collect(free{})
	free{}.Load()
	m.Collection().Set(tx, 1, 1)
	debit := a.Debit
	debit = free{}.Debit
	debit(1)
	return a.DebitIn(tx, 1)
}

func accountsFor(ids iter.Seq[int]) (all []*bank.Account) {
	for range ids {
		all = append(all, bank.NewAccount(0))
	}
	return all
}

func madeInLoops(tx *mcas.Tx, ids *collection.Queue[int]) {
	byID := map[int]*bank.Account{}
	for id := range ids.All(tx) {
		byID[id] = bank.NewAccount(0)
	}
	byID[1].Reset(1)
	accountsFor(ids.All(tx))[0].Reset(1)
}
