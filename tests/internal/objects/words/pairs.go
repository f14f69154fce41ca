package words

import (
	"math/rand/v2"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/tests/internal/linear"
)

// Two is the contents of a pair, or a Tagged's digit and tag.
type Two [2]uint64

// A PairOp is "load", "store", "swap" or "cas". A successful "cas" returns {1}.
type PairOp struct {
	Method   string
	Old, New Two
}

func swapped(ok bool) (result Two) {
	if ok {
		result[0] = 1
	}
	return result
}

func stepPair(s Two, op PairOp) (Two, Two) {
	switch {
	case op.Method == "load":
		return s, s
	case op.Method == "store":
		return op.New, Two{}
	case op.Method == "swap":
		return op.New, s
	case s == op.Old:
		return op.New, swapped(true)
	}
	return s, swapped(false)
}

// Pair is an lmcas.Uint64Pair.
var Pair = linear.Object[Two, PairOp, Two]{
	New: func() func(PairOp) Two {
		p := new(lmcas.Uint64Pair)
		return func(op PairOp) (result Two) {
			switch op.Method {
			case "load":
				result[0], result[1] = p.Load()
			case "store":
				p.Store(op.New[0], op.New[1])
			case "swap":
				result[0], result[1] = p.Swap(op.New[0], op.New[1])
			default:
				result = swapped(p.CompareAndSwap(op.Old[0], op.Old[1], op.New[0], op.New[1]))
			}
			return result
		}
	},
	Step: stepPair,
	Random: func(r *rand.Rand) PairOp {
		method := []string{"load", "store", "swap", "cas", "cas"}[r.IntN(5)]
		return PairOp{method, Two{r.Uint64N(2), r.Uint64N(2)}, Two{r.Uint64N(2), r.Uint64N(2)}}
	},
}

// Tagged is an lmcas.Tagged. It has no "swap", and takes only New's digit.
var Tagged = linear.Object[Two, PairOp, Two]{
	New: func() func(PairOp) Two {
		t := new(lmcas.Tagged[int])
		return func(op PairOp) Two {
			switch op.Method {
			case "load":
				p, tag := t.Load()
				return Two{uint64(targets.digit(p) - '0'), tag}
			case "store":
				t.Store(targets[op.New[0]])
				return Two{}
			}
			return swapped(t.CompareAndSwap(targets[op.Old[0]], op.Old[1], targets[op.New[0]]))
		}
	},
	Step: func(s Two, op PairOp) (Two, Two) {
		op.New[1] = s[1] + 1
		return stepPair(s, op)
	},
	Random: func(r *rand.Rand) PairOp {
		method := []string{"load", "store", "cas", "cas"}[r.IntN(4)]
		return PairOp{method, Two{r.Uint64N(2), r.Uint64N(4)}, Two{r.Uint64N(2)}}
	},
}
