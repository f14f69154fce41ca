package objects

import (
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/skiplist"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/tests/internal/linear"
)

// A MapOp is a method, by its own name. Values are not zero. Other is the old value of
// a comparison, or Rekey's new key. Update swaps the values of Key and Other.
type MapOp struct {
	Method string
	Key    int
	Value  byte
	Other  int
}

// Entries is a map's contents by key. Other results go in its first places: a value or
// a count, and then a key.
type Entries [4]byte

// A MapObject is any of the maps.
type MapObject = linear.Object[Entries, MapOp, Entries]

func answer(ok bool) (result Entries) {
	if ok {
		result[0] = 1
	}
	return result
}

func stepMap(s Entries, op MapOp) (_, result Entries) {
	held := s[op.Key]
	first := func(from, step int) (found Entries) {
		for key := from; key >= 0 && key < len(s); key += step {
			if s[key] != 0 {
				return Entries{s[key], byte(key)}
			}
		}
		return found
	}
	switch op.Method {
	case "Store":
		s[op.Key] = op.Value
	case "Delete":
		s[op.Key] = 0
	case "Load":
		result[0] = held
	case "Swap":
		s[op.Key], result[0] = op.Value, held
	case "LoadAndDelete":
		s[op.Key], result[0] = 0, held
	case "LoadOrStore":
		if result = (Entries{held, 1}); held == 0 {
			s[op.Key], result = op.Value, Entries{op.Value}
		}
	case "CompareAndSwap", "CompareAndDelete":
		if result = answer(held != 0 && int(held) == op.Other); result[0] == 1 {
			s[op.Key] = map[string]byte{"CompareAndSwap": op.Value}[op.Method]
		}
	case "Clear":
		s = Entries{}
	case "Update":
		s[op.Key], s[op.Other] = s[op.Other], s[op.Key]
	case "Rekey":
		if result = answer(held != 0 && s[op.Other] == 0); result[0] == 1 {
			s[op.Key], s[op.Other] = 0, held
		}
	case "Min":
		result = first(0, 1)
	case "Max":
		result = first(len(s)-1, -1)
	case "Ceiling":
		result = first(op.Key, 1)
	case "Floor":
		result = first(op.Key, -1)
	case "PopMin":
		result = first(0, 1)
		s[result[1]] = 0
	case "Len":
		for _, v := range s {
			result[0] += min(v, 1)
		}
	case "All":
		result = s
	default:
		panic("no method " + op.Method)
	}
	return s, result
}

// anyMap is what all the maps have.
type anyMap interface {
	Load(int) (byte, bool)
	Store(int, byte)
	LoadOrStore(int, byte) (byte, bool)
	LoadAndDelete(int) (byte, bool)
	Delete(int)
}

// unorderedMap is what wrrm and hashmap have.
type unorderedMap interface {
	anyMap
	Swap(int, byte) (byte, bool)
	CompareAndSwap(key int, old, new byte) bool
	CompareAndDelete(int, byte) bool
	Clear()
	Len() int
}

// found is the result for a value that may be absent. No real one is zero.
func found(v byte, ok bool) Entries {
	if ok == (v == 0) {
		return Entries{255}
	}
	return Entries{v}
}

func applyAny(m anyMap, op MapOp) (result Entries) {
	switch op.Method {
	case "Store":
		m.Store(op.Key, op.Value)
	case "Delete":
		m.Delete(op.Key)
	case "Load":
		return found(m.Load(op.Key))
	case "LoadAndDelete":
		return found(m.LoadAndDelete(op.Key))
	case "LoadOrStore":
		v, loaded := m.LoadOrStore(op.Key, op.Value)
		return Entries{v, answer(loaded)[0]}
	default:
		panic("no method " + op.Method)
	}
	return result
}

func applyUnordered(m unorderedMap, op MapOp) (result Entries) {
	switch op.Method {
	case "Swap":
		return found(m.Swap(op.Key, op.Value))
	case "CompareAndSwap":
		return answer(m.CompareAndSwap(op.Key, byte(op.Other), op.Value))
	case "CompareAndDelete":
		return answer(m.CompareAndDelete(op.Key, byte(op.Other)))
	case "Clear":
		m.Clear()
		return result
	case "Len":
		return Entries{byte(m.Len())}
	}
	return applyAny(m, op)
}

// randomMapOp draws one of the methods. Other suits both of its uses.
func randomMapOp(methods ...string) func(*rand.Rand) MapOp {
	methods = append(methods, "Store", "Store", "Store", "Delete", "Load", "LoadOrStore", "LoadAndDelete")
	return func(r *rand.Rand) MapOp {
		return MapOp{methods[r.IntN(len(methods))], r.IntN(len(Entries{})), byte(1 + r.IntN(3)), r.IntN(len(Entries{}))}
	}
}

func collect(all map[int]byte) (result Entries) {
	for key, value := range all {
		result[key] = value
	}
	return result
}

// WRRM is a wrrm.Map.
var WRRM = MapObject{
	New: func() func(MapOp) Entries {
		m := new(wrrm.Map[int, byte])
		return func(op MapOp) (result Entries) {
			switch op.Method {
			case "All":
				return collect(maps.Collect(m.All()))
			case "Update":
				m.Update(func(entries map[int]byte) {
					entries[op.Key], entries[op.Other] = entries[op.Other], entries[op.Key]
					maps.DeleteFunc(entries, func(_ int, v byte) bool { return v == 0 })
				})
				return result
			}
			return applyUnordered(m, op)
		}
	},
	Step:   stepMap,
	Random: randomMapOp("Swap", "CompareAndSwap", "CompareAndDelete", "Clear", "Len", "All", "Update"),
}

// HashMap is a hashmap.Map. Its "Len" and "All" are only for when it is quiet. Under the
// test scheduler, keys 0 and 3 have the same hash, key 2 follows them in their bucket, and
// it grows from its first key.
var HashMap = MapObject{
	New: func() func(MapOp) Entries {
		m, keys := new(hashmap.Map[int, byte]), [len(Entries{})]int{0, 3, 4, 8}
		return func(op MapOp) (result Entries) {
			if op.Key = keys[op.Key]; op.Method != "All" {
				return applyUnordered(m, op)
			}
			for key, value := range m.All() {
				result[slices.Index(keys[:], key)] += value
			}
			return result
		}
	},
	Step:   stepMap,
	Random: randomMapOp("Swap", "Swap", "CompareAndSwap", "CompareAndSwap", "CompareAndDelete", "CompareAndDelete", "Load", "Clear"),
}

// SkipList is a skiplist.Map. Its "All" is only for when it is quiet. Under the test
// scheduler, its odd keys are on two levels.
var SkipList = MapObject{
	New: func() func(MapOp) Entries {
		m := new(skiplist.Map[int, byte])
		keyed := func(key int, v byte, ok bool) Entries { return Entries{found(v, ok)[0], byte(key)} }
		return func(op MapOp) Entries {
			switch op.Method {
			case "Rekey":
				return answer(m.Rekey(op.Key, op.Other))
			case "Min":
				return keyed(m.Min())
			case "Max":
				return keyed(m.Max())
			case "Ceiling":
				return keyed(m.Ceiling(op.Key))
			case "Floor":
				return keyed(m.Floor(op.Key))
			case "PopMin":
				return keyed(m.PopMin())
			case "All":
				return collect(maps.Collect(m.All()))
			}
			return applyAny(m, op)
		}
	},
	Step:   stepMap,
	Random: randomMapOp("Rekey", "Rekey", "Min", "Max", "Ceiling", "Floor", "PopMin"),
}
