// Package maps has maps as objects. The hash table is in package tables.
package maps

import (
	"maps"
	"math/rand/v2"

	"github.com/lmcas/lmcas/container/skiplist"
	"github.com/lmcas/lmcas/container/wrrm"
	"github.com/lmcas/lmcas/tests/internal/linear"
	"github.com/lmcas/lmcas/tests/internal/objects/entries"
)

// An Object is any of the maps.
type Object = linear.Object[entries.Table, entries.Op, entries.Table]

// anyMap is what all the maps have.
type anyMap interface {
	Load(int) (byte, bool)
	Store(int, byte)
	LoadOrStore(int, byte) (byte, bool)
	LoadAndDelete(int) (byte, bool)
	Delete(int)
}

// unorderedMap is what wrrm has.
type unorderedMap interface {
	anyMap
	Swap(int, byte) (byte, bool)
	CompareAndSwap(key int, old, new byte) bool
	CompareAndDelete(int, byte) bool
	Clear()
	Len() int
}

func applyAny(m anyMap, op entries.Op) (result entries.Table) {
	switch op.Method {
	case "Store":
		m.Store(op.Key, op.Value)
	case "Delete":
		m.Delete(op.Key)
	case "Load":
		return entries.Found(m.Load(op.Key))
	case "LoadAndDelete":
		return entries.Found(m.LoadAndDelete(op.Key))
	case "LoadOrStore":
		v, loaded := m.LoadOrStore(op.Key, op.Value)
		return entries.Table{v, entries.Answer(loaded)[0]}
	default:
		panic("no method " + op.Method)
	}
	return result
}

func applyUnordered(m unorderedMap, op entries.Op) (result entries.Table) {
	switch op.Method {
	case "Swap":
		return entries.Found(m.Swap(op.Key, op.Value))
	case "CompareAndSwap":
		return entries.Answer(m.CompareAndSwap(op.Key, byte(op.Other), op.Value))
	case "CompareAndDelete":
		return entries.Answer(m.CompareAndDelete(op.Key, byte(op.Other)))
	case "Clear":
		m.Clear()
		return result
	case "Len":
		return entries.Table{byte(m.Len())}
	}
	return applyAny(m, op)
}

// randomMapOp draws one of the methods. Other suits both of its uses.
func randomMapOp(methods ...string) func(*rand.Rand) entries.Op {
	methods = append(methods, "Store", "Store", "Store", "Delete", "Load", "LoadOrStore", "LoadAndDelete")
	return func(r *rand.Rand) entries.Op {
		return entries.Op{Method: methods[r.IntN(len(methods))], Key: r.IntN(len(entries.Table{})), Value: byte(1 + r.IntN(3)), Other: r.IntN(len(entries.Table{}))}
	}
}

func collect(all map[int]byte) (result entries.Table) {
	for key, value := range all {
		result[key] = value
	}
	return result
}

// WRRM is a wrrm.Map.
var WRRM = Object{
	New: func() func(entries.Op) entries.Table {
		m := new(wrrm.Map[int, byte])
		return func(op entries.Op) (result entries.Table) {
			switch op.Method {
			case "All":
				return collect(maps.Collect(m.All()))
			case "Update":
				m.Update(func(all map[int]byte) {
					all[op.Key], all[op.Other] = all[op.Other], all[op.Key]
					maps.DeleteFunc(all, func(_ int, v byte) bool { return v == 0 })
				})
				return result
			}
			return applyUnordered(m, op)
		}
	},
	Step:   entries.Step,
	Random: randomMapOp("Swap", "CompareAndSwap", "CompareAndDelete", "Clear", "Len", "All", "Update"),
}

// SkipList is a skiplist.Map. Its "All" is only for when it is quiet. Under the test
// scheduler, its odd keys are on two levels.
var SkipList = Object{
	New: func() func(entries.Op) entries.Table {
		m := new(skiplist.Map[int, byte])
		keyed := func(key int, v byte, ok bool) entries.Table { return entries.Table{entries.Found(v, ok)[0], byte(key)} }
		return func(op entries.Op) entries.Table {
			switch op.Method {
			case "Rekey":
				return entries.Answer(m.Rekey(op.Key, op.Other))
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
	Step:   entries.Step,
	Random: randomMapOp("Rekey", "Rekey", "Min", "Max", "Ceiling", "Floor", "PopMin"),
}
