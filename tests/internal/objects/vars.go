package objects

import (
	"errors"
	"math/rand/v2"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/tests/internal/linear"
)

// Values is what four variables hold, or what an operation read of them.
type Values [4]int

// A VarOp is "load" or "store" of variable Write, or a transaction. That reads
// the variables whose digits are in Read, in that order, and gives each in Write
// their sum plus Value. "commit" then returns nil, "fail" returns an error, and
// "orelse" first tries a branch that overwrites everything and retries.
type VarOp struct {
	Method      string
	Read, Write string
	Value       int
}

// body is the one definition of a transaction, over either kind of variable.
func (op VarOp) body(get func(int) int, set func(int, int)) (read Values) {
	sum := op.Value
	for _, digit := range op.Read {
		read[digit-'0'] = get(int(digit - '0'))
		sum += read[digit-'0']
	}
	for _, digit := range op.Write {
		set(int(digit-'0'), sum%5)
	}
	return read
}

var errRefused = errors.New("refused")

// Vars is four mcas.Vars.
var Vars = linear.Object[Values, VarOp, Values]{
	New: func() func(VarOp) Values {
		vars := new([len(Values{})]mcas.Var[int])
		return func(op VarOp) (read Values) {
			switch op.Method {
			case "load":
				return Values{vars[op.Write[0]-'0'].Load()}
			case "store":
				vars[op.Write[0]-'0'].Store(op.Value)
				return read
			}
			body := func(tx *mcas.Tx) error {
				read = op.body(func(i int) int { return vars[i].Get(tx) }, func(i, v int) { vars[i].Set(tx, v) })
				if op.Method == "fail" {
					return errRefused
				}
				return nil
			}
			err := mcas.Atomically(func(tx *mcas.Tx) error {
				if op.Method != "orelse" {
					return body(tx)
				}
				return tx.OrElse(func(tx *mcas.Tx) error {
					for i := range vars {
						vars[i].Set(tx, -1)
					}
					return mcas.ErrRetry
				}, body)
			})
			if (err == errRefused) != (op.Method == "fail") || err != nil && err != errRefused {
				panic(err)
			}
			return read
		}
	},
	Step: func(s Values, op VarOp) (Values, Values) {
		switch op.Method {
		case "load":
			return s, Values{s[op.Write[0]-'0']}
		case "store":
			s[op.Write[0]-'0'] = op.Value
			return s, Values{}
		}
		next := s
		read := op.body(func(i int) int { return s[i] }, func(i, v int) { next[i] = v })
		if op.Method == "fail" {
			return s, read
		}
		return next, read
	},
	Random: func(r *rand.Rand) VarOp {
		some := func(least, most int) (digits string) {
			for range least + r.IntN(most-least+1) {
				digits += string(rune('0' + r.IntN(len(Values{}))))
			}
			return digits
		}
		op := VarOp{Method: []string{"load", "store", "commit", "commit", "commit", "fail", "orelse"}[r.IntN(7)], Value: r.IntN(5)}
		if op.Read, op.Write = some(0, 4), some(0, 2); op.Method == "load" || op.Method == "store" {
			op.Read, op.Write = "", some(1, 1)
		}
		return op
	},
}
