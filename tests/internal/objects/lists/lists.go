// Package lists has the stack, the queue and the deques as objects.
package lists

import (
	"math"
	"math/rand/v2"

	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/container/queue"
	"github.com/lmcas/lmcas/container/stack"
	"github.com/lmcas/lmcas/tests/internal/linear"
)

// An Op acts on list On, 0 or 1. "move" takes from it, and gives to list To.
// The other methods are "push", "pop" and "peek", each at the Back or the front.
type Op struct {
	Method string
	Back   bool
	Value  byte
	On, To int
}

// An Item is a result: a value, if there is one, and whether the method succeeded.
type Item struct {
	Value byte
	OK    bool
}

func item(v byte, ok bool) Item { return Item{v, ok} }

// A List is a stack, a queue or two deques. The state is their contents.
type List = linear.Object[[2]string, Op, Item]

func stepLists(capacity int) func([2]string, Op) ([2]string, Item) {
	return func(s [2]string, op Op) ([2]string, Item) {
		list := s[op.On]
		if op.Method == "push" {
			if len(list) == capacity {
				return s, Item{}
			}
			s[op.On] = string([]byte{op.Value}) + list
			if op.Back {
				s[op.On] = list + string([]byte{op.Value})
			}
			return s, Item{OK: true}
		}
		if list == "" {
			return s, Item{}
		}
		v, rest := list[:1], list[1:]
		if op.Back {
			v, rest = list[len(list)-1:], list[:len(list)-1]
		}
		if op.Method != "peek" {
			s[op.On] = rest
		}
		if op.Method == "move" {
			s[op.To] += v
		}
		return s, Item{v[0], true}
	}
}

type pushPopper interface {
	Push(byte)
	Pop() (byte, bool)
}

// singleEnded pushes at the back, and pops there too if it is a stack.
func singleEnded[C pushPopper](build func() C, isStack bool) List {
	return List{
		New: func() func(Op) Item {
			c := build()
			return func(op Op) Item {
				if op.Method == "pop" {
					return item(c.Pop())
				}
				c.Push(op.Value)
				return Item{OK: true}
			}
		},
		Step: func(s [2]string, op Op) ([2]string, Item) {
			op.Back = isStack || op.Method == "push"
			return stepLists(math.MaxInt)(s, op)
		},
		Random: func(r *rand.Rand) Op {
			return Op{Method: []string{"push", "pop"}[r.IntN(2)], Value: 'a' + byte(r.IntN(26))}
		},
	}
}

var (
	Stack = singleEnded(stack.New[byte], true)
	Queue = singleEnded(queue.New[byte], false)
)

type popPeeker interface {
	PopFront() (byte, bool)
	PopBack() (byte, bool)
	Front() (byte, bool)
	Back() (byte, bool)
}

func popOrPeek(d popPeeker, op Op) Item {
	switch {
	case op.Method == "pop" && op.Back:
		return item(d.PopBack())
	case op.Method == "pop":
		return item(d.PopFront())
	case op.Back:
		return item(d.Back())
	}
	return item(d.Front())
}

func randomEndOp(r *rand.Rand) Op {
	return Op{Method: []string{"push", "push", "pop", "pop", "peek"}[r.IntN(5)], Back: r.IntN(2) == 0, Value: 'a' + byte(r.IntN(26))}
}

// Deques is two unbounded deques.
var Deques = List{
	New: func() func(Op) Item {
		both := [2]*deque.Deque[byte]{deque.New[byte](), deque.New[byte]()}
		return func(op Op) Item {
			switch d := both[op.On]; {
			case op.Method == "move":
				return item(deque.Move(both[op.To], d))
			case op.Method != "push":
				return popOrPeek(d, op)
			case op.Back:
				d.PushBack(op.Value)
			default:
				d.PushFront(op.Value)
			}
			return Item{OK: true}
		}
	},
	Step: stepLists(math.MaxInt),
	Random: func(r *rand.Rand) Op {
		op := randomEndOp(r)
		if r.IntN(5) == 0 {
			op = Op{Method: "move"}
		}
		op.On, op.To = r.IntN(4)/3, r.IntN(2)
		return op
	},
}

// Bounded is one bounded deque.
func Bounded(capacity int) List {
	return List{
		New: func() func(Op) Item {
			b := deque.NewBounded[byte](capacity)
			return func(op Op) Item {
				switch {
				case op.Method != "push":
					return popOrPeek(b, op)
				case op.Back:
					return Item{OK: b.PushBack(op.Value)}
				}
				return Item{OK: b.PushFront(op.Value)}
			}
		},
		Step:   stepLists(capacity),
		Random: randomEndOp,
	}
}

// AtEdge is a deque through which half a block of values has passed, so that short
// histories cross from block to block.
func AtEdge(list List) List {
	fresh := list.New
	list.New = func() func(Op) Item {
		apply := fresh()
		for range 16 {
			apply(Op{Method: "push", Back: true})
			apply(Op{Method: "pop"})
		}
		return apply
	}
	return list
}
