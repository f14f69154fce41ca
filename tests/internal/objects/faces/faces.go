// Package faces has the operations of any map with two faces, and their model.
package faces

import (
	"context"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/tests/internal/linear"
	"github.com/lmcas/lmcas/tests/internal/objects/entries"
)

// An Object has hashmap.Map's methods, of which "Len" and "All" are only for when it is quiet.
// "Compute" adds Value to the key's, or removes the key if Other is 3. "view" returns all of
// the map from a view. These are transactions:
//
//   - "get", "set", "delete" and "clear", and "audit", which returns all of the map;
//   - "exchange", which swaps the values of Key and Other, and "fill", which sets every key;
//   - "drain", which returns all of the map and clears it;
//   - "set+delete" and "set+clear", whose value nobody may see;
//   - "crowd", which changes nothing, but loses once on the key's bucket if the key is there.
type Object = linear.Object[entries.Table, entries.Op, entries.Table]

// wrong is a result that the model never gives.
var wrong = entries.Table{255, 255, 255, 255}

// A Container is a map's direct face.
type Container[V any] interface {
	Load(int) (V, bool)
	Store(int, V)
	Swap(int, V) (V, bool)
	Delete(int)
	LoadAndDelete(int) (V, bool)
	LoadOrStore(int, V) (V, bool)
	CompareAndSwap(key int, old, new V) bool
	CompareAndDelete(int, V) bool
	Compute(int, func(V, bool) (V, bool)) (V, bool)
	Clear()
	Len() int
	All() iter.Seq2[int, V]
}

// A Collection is its other face.
type Collection[V any] interface {
	Get(*mcas.Tx, int) (V, bool)
	Set(*mcas.Tx, int, V)
	Delete(*mcas.Tx, int) bool
	Clear(*mcas.Tx)
	Len(*mcas.Tx) int
	All(*mcas.Tx) iter.Seq2[int, V]
}

// A Map is any that has both.
type Map[V any] struct {
	Container[V]
	Collection Collection[V]
	Keys       [len(entries.Table{})]int
	Ballast    []int
	Wrap       func(byte) V
	Unwrap     func(V) byte
}

func (t *Map[V]) found(v V, ok bool) entries.Table { return entries.Found(t.Unwrap(v), ok) }

// plus is never zero.
func plus(a, b byte) byte { return (a+b)%100 + 1 }

// Apply performs an Object's operation.
func (t *Map[V]) Apply(op entries.Op) (result entries.Table) {
	key, value := t.Keys[op.Key], t.Wrap(op.Value)
	switch op.Method {
	case "Load":
		return t.found(t.Load(key))
	case "Store":
		t.Store(key, value)
	case "Swap":
		return t.found(t.Swap(key, value))
	case "Delete":
		t.Delete(key)
	case "LoadAndDelete":
		return t.found(t.LoadAndDelete(key))
	case "LoadOrStore":
		v, loaded := t.LoadOrStore(key, value)
		return entries.Table{t.Unwrap(v), entries.Answer(loaded)[0]}
	case "CompareAndSwap":
		return entries.Answer(t.CompareAndSwap(key, t.Wrap(byte(op.Other)), value))
	case "CompareAndDelete":
		return entries.Answer(t.CompareAndDelete(key, t.Wrap(byte(op.Other))))
	case "Compute":
		return t.found(t.Compute(key, func(old V, _ bool) (V, bool) { return t.Wrap(plus(t.Unwrap(old), op.Value)), op.Other != 3 }))
	case "Clear":
		t.Clear()
	case "swell":
		for _, key := range t.Ballast {
			t.Store(key, value)
		}
	case "shrink":
		for _, key := range t.Ballast {
			t.Delete(key)
		}
	case "Len":
		result[0] = byte(t.Len())
	case "All":
		for key, v := range t.All() {
			result[slices.Index(t.Keys[:], key)] += t.Unwrap(v)
		}
	case "view":
		must(mcas.View(func(tx *mcas.Tx) error { result = t.audit(tx); return nil }))
	default:
		var err error
		result, err = mcas.Do(context.Background(), func(tx *mcas.Tx) (entries.Table, error) { return t.transact(tx, op), nil })
		must(err)
	}
	return result
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// audit panics on a state that never was, even in a run that would be discarded.
func (t *Map[V]) audit(tx *mcas.Tx) (all entries.Table) {
	c, count := t.Collection, 0
	for key, v := range c.All(tx) {
		if i := slices.Index(t.Keys[:], key); i >= 0 {
			all[i] += t.Unwrap(v)
		}
		count++
	}
	if v, _ := c.Get(tx, t.Keys[1]); count != c.Len(tx) || t.Unwrap(v) != all[1] {
		panic("All disagrees with Len or Get")
	}
	return all
}

func (t *Map[V]) transact(tx *mcas.Tx, op entries.Op) (result entries.Table) {
	c, key, value := t.Collection, t.Keys[op.Key], t.Wrap(op.Value)
	put := func(key int, v V, present bool) {
		if present {
			c.Set(tx, key, v)
		} else {
			c.Delete(tx, key)
		}
	}
	switch op.Method {
	case "get":
		return t.found(c.Get(tx, key))
	case "set":
		c.Set(tx, key, value)
	case "delete":
		v, present := c.Get(tx, key)
		if c.Delete(tx, key) != present {
			return wrong
		}
		return t.found(v, present)
	case "clear":
		c.Clear(tx)
	case "audit":
		return t.audit(tx)
	case "exchange":
		a, hasA := c.Get(tx, key)
		b, hasB := c.Get(tx, t.Keys[op.Other])
		put(key, b, hasB)
		put(t.Keys[op.Other], a, hasA)
	case "fill":
		for _, key := range t.Keys {
			c.Set(tx, key, value)
		}
	case "drain":
		result = t.audit(tx)
		c.Clear(tx)
	case "set+delete":
		c.Set(tx, key, value)
		c.Delete(tx, key)
	case "set+clear":
		c.Set(tx, key, value)
		c.Clear(tx)
	case "crowd":
		c.Get(tx, key)
		if tx.Attempt() == 1 {
			t.Compute(key, func(old V, loaded bool) (V, bool) { return old, loaded })
			new(mcas.Var[int]).Set(tx, 1)
		}
	default:
		panic("no method " + op.Method)
	}
	return result
}

var alike = map[string]string{
	"get": "Load", "set": "Store", "delete": "LoadAndDelete", "clear": "Clear", "audit": "All", "view": "All",
	"exchange": "Update", "set+delete": "Delete", "set+clear": "Clear",
}

// Step is the model of an Object.
func Step(s entries.Table, op entries.Op) (_, result entries.Table) {
	switch op.Method {
	case "Compute":
		if op.Other != 3 {
			result[0] = plus(s[op.Key], op.Value)
		}
		s[op.Key] = result[0]
		return s, result
	case "fill":
		return entries.Table{op.Value, op.Value, op.Value, op.Value}, result
	case "drain":
		return entries.Table{}, s
	case "crowd", "swell", "shrink":
		return s, result
	}
	if method, ok := alike[op.Method]; ok {
		op.Method = method
	}
	return entries.Step(s, op)
}

var methods = []string{
	"Load", "Load", "Load", "Store", "Store", "Store", "Swap", "Swap", "Delete", "LoadAndDelete", "LoadOrStore", "LoadOrStore",
	"CompareAndSwap", "CompareAndDelete", "Compute", "Compute", "Clear", "view", "view",
	"get", "get", "set", "set", "delete", "audit", "exchange", "exchange", "fill", "drain", "set+delete", "set+clear", "crowd",
}

// Random draws an operation.
func Random(r *rand.Rand) entries.Op {
	return entries.Op{Method: methods[r.IntN(len(methods))], Key: r.IntN(len(entries.Table{})), Value: byte(1 + r.IntN(3)), Other: r.IntN(len(entries.Table{}))}
}

// RandomResizing also draws "swell" and "shrink", which add and remove the Ballast. The model ignores those keys.
func RandomResizing(r *rand.Rand) entries.Op {
	op := Random(r)
	if choice := r.IntN(8); choice < 2 {
		op.Method = []string{"swell", "shrink"}[choice]
	}
	return op
}
