package collections

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
	"github.com/lmcas/lmcas/tests/internal/linear"
	"github.com/lmcas/lmcas/tests/internal/objects/entries"
)

// A Sequence is a collection whose state is its values in order, one byte each. Each
// operation is one transaction. "audit" returns the state, and "view" does so in a view.
type Sequence = linear.Object[string, entries.Op, string]

func inTransactions(body func(*mcas.Tx, entries.Op) string) func(entries.Op) string {
	return func(op entries.Op) (result string) {
		transact := mcas.Atomically
		if op.Method == "view" {
			transact = mcas.View
		}
		if err := transact(func(tx *mcas.Tx) error { result = body(tx, op); return nil }); err != nil {
			panic(err)
		}
		return result
	}
}

func randomOf(methods ...string) func(*rand.Rand) entries.Op {
	return func(r *rand.Rand) entries.Op {
		return entries.Op{Method: methods[r.IntN(len(methods))], Key: r.IntN(listKeys), Other: r.IntN(listKeys), Value: 'a' + byte(r.IntN(26))}
	}
}

func text(v byte, ok bool) string {
	if !ok {
		return ""
	}
	return string([]byte{v})
}

const queueCapacity = 4

// Queue is a collection.Bounded, and so a collection.Queue. "Store" pushes, "Load" peeks,
// "pass" pushes and then pops, and "drain" pops twice for each value that All gives it.
var Queue = Sequence{
	New: func() func(entries.Op) string {
		q := collection.NewBounded[byte](queueCapacity)
		return inTransactions(func(tx *mcas.Tx, op entries.Op) (result string) {
			switch op.Method {
			case "Store":
				return text(op.Value, q.Push(tx, op.Value))
			case "Load":
				return text(q.Peek(tx))
			case "Pop":
				return text(q.Pop(tx))
			case "pass":
				q.Push(tx, op.Value)
				return text(q.Pop(tx))
			case "Clear":
				q.Clear(tx)
				return ""
			}
			n := q.Len(tx)
			for v := range q.All(tx) {
				result += text(v, true)
				if op.Method == "drain" {
					q.Pop(tx)
					q.Pop(tx)
				}
			}
			if n != len(result) {
				return "a wrong length"
			}
			return result
		})
	},
	Step: func(s string, op entries.Op) (_, result string) {
		pushed := text(op.Value, len(s) < queueCapacity)
		switch first := s[:min(len(s), 1)]; op.Method {
		case "Store":
			return s + pushed, pushed
		case "Load":
			return s, first
		case "Pop":
			return s[len(first):], first
		case "pass":
			return (s + pushed)[1:], (s + pushed)[:1]
		case "Clear":
			return "", ""
		case "drain":
			return "", s
		}
		return s, s
	},
	Random: randomOf("Store", "Store", "Store", "Store", "Store", "Load", "Pop", "Pop", "pass", "audit", "view", "drain", "Clear"),
}

const listKeys = 4

// List is a collection.List of distinct keys, and a collection.Counter of them. "Store" adds
// a key at the back, and "Insert" after the Other. "Move" moves it before the Other, and
// "Front" to the front. "Load" returns the next key. The other results say whether it worked.
var List = Sequence{
	New: func() func(entries.Op) string {
		l := new(keyList)
		return inTransactions(l.apply)
	},
	Step:   stepList,
	Random: randomOf("Store", "Store", "Store", "Insert", "Insert", "Move", "Move", "Front", "Remove", "Load", "audit", "view", "Clear"),
}

type keyList struct {
	list     collection.List[byte]
	count    collection.Counter
	elements [listKeys]mcas.Var[*collection.Element[byte]] // the latest for each key, which may have left
}

func (k *keyList) apply(tx *mcas.Tx, op entries.Op) string {
	l := &k.list
	element := func(key int) *collection.Element[byte] { return k.elements[key].Get(tx) }
	switch op.Method {
	case "Store", "Insert":
		return fmt.Sprint(k.add(tx, op))
	case "Move":
		return fmt.Sprint(l.MoveBefore(tx, element(op.Key), element(op.Other)))
	case "Front":
		return fmt.Sprint(l.MoveToFront(tx, element(op.Key)))
	case "Remove":
		removed := l.Remove(tx, element(op.Key))
		if removed {
			k.count.Add(tx, -1)
		}
		return fmt.Sprint(removed)
	case "Load":
		if next := l.Next(tx, element(op.Key)); next != nil {
			return text(next.Value(), true)
		}
		return ""
	case "Clear":
		k.count.Add(tx, -int64(l.Len(tx)))
		l.Clear(tx)
		return ""
	}
	forward, backward := slices.Collect(l.All(tx)), slices.Collect(l.Backward(tx))
	slices.Reverse(backward)
	if !slices.Equal(forward, backward) || l.Len(tx) != len(forward) || k.count.Get(tx) != int64(len(forward)) {
		return "a wrong link or length"
	}
	var keys []byte
	for _, e := range forward {
		keys = append(keys, e.Value())
	}
	return string(keys)
}

func (k *keyList) add(tx *mcas.Tx, op entries.Op) bool {
	e := k.elements[op.Key].Get(tx)
	if isIn := k.list.MoveAfter(tx, e, e); isIn {
		return false
	}
	if op.Method == "Store" {
		e = k.list.PushBack(tx, '0'+byte(op.Key))
	} else {
		e = k.list.InsertAfter(tx, '0'+byte(op.Key), k.elements[op.Other].Get(tx))
	}
	if e == nil {
		return false
	}
	k.elements[op.Key].Set(tx, e)
	k.count.Add(tx, 1)
	return true
}

func stepList(s string, op entries.Op) (_, result string) {
	key, other := fmt.Sprint(op.Key), fmt.Sprint(op.Other)
	before, after, hasKey := strings.Cut(s, key)
	hasOther := strings.Contains(s, other)
	switch method := op.Method; {
	case method == "audit", method == "view":
		return s, s
	case method == "Clear":
		return "", ""
	case method == "Load":
		return s, after[:min(len(after), 1)]
	case method == "Store" && !hasKey:
		return s + key, "true"
	case method == "Insert" && !hasKey && hasOther:
		return strings.Replace(s, other, other+key, 1), "true"
	case method == "Move" && hasKey && key == other:
		return s, "true"
	case method == "Move" && hasKey && hasOther:
		return strings.Replace(before+after, other, key+other, 1), "true"
	case method == "Front" && hasKey:
		return key + before + after, "true"
	case method == "Remove" && hasKey:
		return before + after, "true"
	}
	return s, "false"
}
