package soak

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/lmcas/lmcas/mcas"
)

// A coding keeps a number in a T. Each value is in memory of its own, to which only the
// variables refer, and its shape varies with the number. So decode can tell one that is
// torn, or that the collector has freed.
type coding[T any] struct {
	encode func(n int) T
	decode func(T) (n int, whole bool)
}

func repeats(n int) int { return 2 + n&7 }

var texts = coding[string]{
	func(n int) string { return strings.Repeat(strconv.Itoa(n)+",", repeats(n)) },
	func(s string) (int, bool) {
		first, _, _ := strings.Cut(s, ",")
		n, err := strconv.Atoi(first)
		return n, err == nil && s == strings.Repeat(first+",", repeats(n))
	},
}

var lists = coding[[]int]{
	func(n int) []int { return slices.Repeat([]int{n}, repeats(n)) },
	func(s []int) (int, bool) {
		if len(s) == 0 {
			return 0, false
		}
		return s[0], len(s) == repeats(s[0]) && slices.Min(s) == slices.Max(s) && s[0] == int(int32(s[0]))
	},
}

var interfaces = coding[any]{
	func(n int) any {
		if n&1 == 0 {
			return texts.encode(n)
		}
		return lists.encode(n)
	},
	func(v any) (n int, whole bool) {
		switch v := v.(type) {
		case string:
			n, whole = texts.decode(v)
			return n, whole && n&1 == 0
		case []int:
			n, whole = lists.decode(v)
			return n, whole && n&1 == 1
		}
		return 0, false
	},
}

// A record has one of each, with padding to make its copy longer.
type record[Padding any] struct {
	text   string
	_      Padding
	list   []int
	number int
	boxed  any
}

func records[Padding any]() coding[record[Padding]] {
	return coding[record[Padding]]{
		func(n int) record[Padding] {
			return record[Padding]{text: texts.encode(n), list: lists.encode(n), number: n, boxed: interfaces.encode(n)}
		},
		func(r record[Padding]) (int, bool) {
			return r.number, texts.holds(r.text, r.number) && lists.holds(r.list, r.number) && interfaces.holds(r.boxed, r.number)
		},
	}
}

func (c coding[T]) holds(v T, want int) bool {
	n, whole := c.decode(v)
	return whole && n == want
}

// A ledger's accounts always add up to 0. Its till takes single writes, each of
// which is also made to deposited.
type ledger[T any] struct {
	coding[T]
	accounts  []*mcas.Var[T]
	till      *mcas.Var[T]
	deposited atomic.Int64
	fault     atomic.Pointer[error] // the first
}

func (l *ledger[T]) report(format string, arguments ...any) {
	l.fault.CompareAndSwap(nil, new(fmt.Errorf("variables of %T: %s", *new(T), fmt.Sprintf(format, arguments...))))
}

func (l *ledger[T]) number(v T) int {
	n, whole := l.decode(v)
	if !whole {
		l.report("one holds %v", v)
	}
	return n
}

func (l *ledger[T]) must(err error) {
	if err != nil {
		l.report("%v", err)
	}
}

func (l *ledger[T]) add(tx *mcas.Tx, v *mcas.Var[T], n int) {
	v.Set(tx, l.encode(l.number(v.Get(tx))+n))
}

// transfer pays one unit to each of so many accounts.
func (l *ledger[T]) transfer(random *rand.Rand, payees int) {
	from, to := two(random, len(l.accounts))
	l.must(mcas.Atomically(func(tx *mcas.Tx) error {
		l.add(tx, l.accounts[from], -payees)
		for i := range payees {
			l.add(tx, l.accounts[(to+i)%len(l.accounts)], 1)
		}
		return nil
	}))
}

// audit sums the accounts, and pauses after each.
func (l *ledger[T]) audit(tx *mcas.Tx, pause func()) error {
	first, sum := l.number(l.accounts[0].Get(tx)), 0
	for _, v := range l.accounts {
		sum += l.number(v.Get(tx))
		pause()
	}
	if again := l.number(l.accounts[0].Get(tx)); sum != 0 || again != first {
		l.report("they sum to %d, and the first went from %d to %d in one run", sum, first, again)
	}
	return nil
}

func (l *ledger[T]) step(random *rand.Rand) {
	account := l.accounts[random.IntN(len(l.accounts))]
	switch random.IntN(32) {
	case 0:
		l.must(mcas.Atomically(func(tx *mcas.Tx) error { return l.audit(tx, func() {}) }))
	case 1:
		l.transfer(random, len(l.accounts))
	case 2, 3, 4, 5:
		account.Update(func(v *T) bool { *v = l.encode(l.number(*v)); return true })
	case 6, 7, 8:
		l.till.Update(func(v *T) bool { *v = l.encode(l.number(*v) + 1); return true })
		l.deposited.Add(1)
	case 9, 10, 11:
		n := random.IntN(100)
		l.deposited.Add(int64(n - l.number(l.till.Swap(l.encode(n)))))
	case 12, 13, 14, 15, 16, 17, 18, 19:
		l.number(account.Load())
		l.number(l.till.Load())
	default:
		l.transfer(random, 1)
	}
}

// view is a short one or, now and then, one that lasts while many others come and go.
func (l *ledger[T]) view() {
	pause := func() {}
	if rand.N(32) == 0 {
		pause = runtime.Gosched
	}
	l.must(mcas.View(func(tx *mcas.Tx) error { return l.audit(tx, pause) }))
}

func (l *ledger[T]) faults() error {
	if fault := l.fault.Load(); fault != nil {
		return *fault
	}
	return nil
}

// soakValues runs a ledger of such values, and then counts its till.
func soakValues[T any](t *testing.T, name string, c coding[T]) {
	t.Run(name, func(t *testing.T) {
		l := &ledger[T]{coding: c, till: mcas.NewVar(c.encode(0))}
		for range 3 {
			placedLater := new(mcas.Var[T])
			placedLater.Store(c.encode(0))
			l.accounts = append(l.accounts, mcas.NewVar(c.encode(0)), placedLater)
		}
		steps := soak(t, *length/8, load{l.step, func() error { l.view(); return l.faults() }})
		if got := l.number(l.till.Load()); int64(got) != l.deposited.Load() {
			t.Errorf("the till holds %d of %d", got, l.deposited.Load())
		}
		t.Logf("%d operations", steps)
	})
}

func TestSoakValues(t *testing.T) {
	soakValues(t, "strings", texts)
	soakValues(t, "slices", lists)
	soakValues(t, "interfaces", interfaces)
	soakValues(t, "structs", records[[0]int]())
	soakValues(t, "long structs", records[[100]int]())
	soakValues(t, "structs too long to be in place", records[[200]int]())
}
