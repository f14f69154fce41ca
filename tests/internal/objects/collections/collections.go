// Package collections has the transactional map and queue as one object.
package collections

import (
	"context"
	"math/rand/v2"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
	"github.com/lmcas/lmcas/tests/internal/linear"
	"github.com/lmcas/lmcas/tests/internal/objects/entries"
)

// Stock is the contents of a collection.Map and of a collection.Queue.
type Stock struct {
	Map   entries.Table
	Queue string
}

// Object is those two. Each operation is one transaction: "Store", "Load",
// "LoadAndDelete" or "Clear" on the map; "enqueue", which moves the key's value from the
// map to the queue; "dequeue", which moves the queue's front to the key, if that is free;
// or "audit", which returns both whole.
var Object = linear.Object[Stock, entries.Op, Stock]{
	New: func() func(entries.Op) Stock {
		m, q := new(collection.Map[int, byte]), new(collection.Queue[byte])
		return func(op entries.Op) Stock {
			result, err := mcas.Do(context.Background(), func(tx *mcas.Tx) (result Stock, _ error) {
				switch op.Method {
				case "Store":
					m.Set(tx, op.Key, op.Value)
				case "Clear":
					m.Clear(tx)
				case "audit":
					for key, value := range m.All(tx) {
						result.Map[key] += value
					}
					for v := range q.All(tx) {
						result.Queue += string(rune(v))
					}
					if _, keys := entries.Step(result.Map, entries.Op{Method: "Len"}); m.Len(tx) != int(keys[0]) || q.Len(tx) != len(result.Queue) {
						result.Queue = "a wrong length"
					}
				case "dequeue":
					if _, taken := m.Get(tx, op.Key); !taken {
						if v, ok := q.Pop(tx); ok {
							m.Set(tx, op.Key, v)
							result.Map[0] = v
						}
					}
				default:
					result.Map = entries.Found(m.Get(tx, op.Key))
					if op.Method != "Load" && m.Delete(tx, op.Key) && op.Method == "enqueue" {
						q.Push(tx, result.Map[0])
					}
				}
				return result, nil
			})
			if err != nil {
				panic(err)
			}
			return result
		}
	},
	Step: func(s Stock, op entries.Op) (_, result Stock) {
		switch held := s.Map[op.Key]; {
		case op.Method == "audit":
			result = s
		case op.Method == "dequeue" && held == 0 && s.Queue != "":
			s.Map[op.Key], result.Map[0], s.Queue = s.Queue[0], s.Queue[0], s.Queue[1:]
		case op.Method == "enqueue" && held != 0:
			s.Map[op.Key], result.Map[0], s.Queue = 0, held, s.Queue+string(rune(held))
		case op.Method != "dequeue" && op.Method != "enqueue":
			s.Map, result.Map = entries.Step(s.Map, op)
		}
		return s, result
	},
	Random: func(r *rand.Rand) entries.Op {
		methods := []string{"Store", "Store", "Store", "Load", "LoadAndDelete", "enqueue", "enqueue", "dequeue", "dequeue", "audit", "audit", "Clear"}
		return entries.Op{Method: methods[r.IntN(len(methods))], Key: r.IntN(len(entries.Table{})), Value: 'a' + byte(r.IntN(26))}
	},
}
