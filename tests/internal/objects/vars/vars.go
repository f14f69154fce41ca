// Package vars has transactional variables as an object.
package vars

import (
	"errors"
	"math/rand/v2"
	"strings"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/tests/internal/linear"
)

// Values is what four variables hold, or what an operation read of them.
type Values [4]int

// An Op is "load", "store", "swap" or "update" (which adds) of variable Write, or has a
// body. That reads the variables whose digits are in Read, in that order, and gives each in
// Write their sum plus Value. "commit" then returns nil, "fail" returns an error, "orelse"
// first tries a branch that overwrites everything and retries, and "view" writes nothing.
type Op struct {
	Method      string
	Read, Write string
	Value       int
}

// body is the one definition of a transaction, over either kind of variable.
func (op Op) body(get func(int) int, set func(int, int)) (read Values) {
	sum := op.Value
	for i, digit := range op.Read {
		value := get(int(digit - '0'))
		if strings.ContainsRune(op.Read[:i], digit) && value != read[digit-'0'] {
			panic("a variable has changed between two reads")
		}
		read[digit-'0'] = value
		sum += value
	}
	for _, digit := range op.Write {
		set(int(digit-'0'), sum%5)
	}
	return read
}

var errRefused = errors.New("refused")

// Object is four mcas.Vars of one word.
var Object = objectOf(func(n int) int { return n }, func(n int) int { return n })

// Wide is four of two words, one of them a pointer. It panics on a torn value.
var Wide = objectOf(NewPair, Pair.Number)

// A Pair holds one number twice, so that a torn copy shows.
type Pair struct {
	pointer *int
	number  int
}

// NewPair returns the Pair for n.
func NewPair(n int) Pair { return Pair{&n, n} }

// Number panics if p is torn. The zero Pair holds 0.
func (p Pair) Number() int {
	if p != (Pair{}) && (p.pointer == nil || *p.pointer != p.number) {
		panic("a torn value")
	}
	return p.number
}

func objectOf[T any](encode func(int) T, decode func(T) int) linear.Object[Values, Op, Values] {
	return linear.Object[Values, Op, Values]{
		New:    func() func(Op) Values { return (&variables[T]{encode: encode, decode: decode}).do },
		Step:   step,
		Random: random,
	}
}

type variables[T any] struct {
	vars   [len(Values{})]mcas.Var[T]
	encode func(int) T
	decode func(T) int
}

func (op Op) alone() bool {
	return op.Method == "load" || op.Method == "store" || op.Method == "swap" || op.Method == "update"
}

func (o *variables[T]) do(op Op) (read Values) {
	if op.Method == "audit" {
		return o.audit()
	}
	if op.alone() {
		return Values{o.doAlone(op, &o.vars[op.Write[0]-'0'])}
	}
	body := func(tx *mcas.Tx) error {
		read = op.body(func(i int) int { return o.decode(o.vars[i].Get(tx)) }, func(i, v int) { o.vars[i].Set(tx, o.encode(v)) })
		if op.Method == "fail" {
			return errRefused
		}
		return nil
	}
	var err error
	switch op.Method {
	case "view":
		err = mcas.View(body)
	case "orelse":
		err = mcas.Atomically(func(tx *mcas.Tx) error { return tx.OrElse(o.overwriteAndRetry, body) })
	default:
		err = mcas.Atomically(body)
	}
	if (err == errRefused) != (op.Method == "fail") || err != nil && err != errRefused {
		panic(err)
	}
	return read
}

func (o *variables[T]) doAlone(op Op, v *mcas.Var[T]) (old int) {
	switch op.Method {
	case "load":
		return o.decode(v.Load())
	case "swap":
		return o.decode(v.Swap(o.encode(op.Value)))
	case "store":
		v.Store(o.encode(op.Value))
		return 0
	}
	v.Update(func(value *T) bool {
		old = o.decode(*value)
		*value = o.encode((old + op.Value) % 5)
		return true
	})
	return old
}

func (o *variables[T]) overwriteAndRetry(tx *mcas.Tx) error {
	for i := range o.vars {
		o.vars[i].Set(tx, o.encode(-1))
	}
	return mcas.ErrRetry
}

func step(s Values, op Op) (next, read Values) {
	next = s
	if !op.alone() {
		read = op.body(func(i int) int { return s[i] }, func(i, v int) { next[i] = v })
		if op.Method == "fail" {
			return s, read
		}
		return next, read
	}
	i := op.Write[0] - '0'
	read[0] = s[i]
	switch op.Method {
	case "store":
		next[i], read[0] = op.Value, 0
	case "swap":
		next[i] = op.Value
	case "update":
		next[i] = (s[i] + op.Value) % 5
	}
	return next, read
}

var methods = []string{"load", "store", "swap", "update", "commit", "commit", "commit", "commit", "fail", "orelse", "view", "view"}

func random(r *rand.Rand) Op {
	some := func(least, most int) (digits string) {
		for range least + r.IntN(most-least+1) {
			digits += string(rune('0' + r.IntN(len(Values{}))))
		}
		return digits
	}
	op := Op{Method: methods[r.IntN(len(methods))], Value: r.IntN(5)}
	switch {
	case op.alone():
		op.Write = some(1, 1)
	case op.Method == "view":
		op.Read = some(2, 4)
	default:
		op.Read, op.Write = some(0, 4), some(0, 3)
	}
	return op
}
