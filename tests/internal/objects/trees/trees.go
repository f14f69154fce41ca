// Package trees has the B+tree, with both of its faces, as an object.
package trees

import (
	"cmp"
	"context"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/tests/internal/objects/entries"
	"github.com/lmcas/lmcas/tests/internal/objects/faces"
)

// An Object is a faces.Object with ordered.Map's other methods. These are transactions:
//
//   - "min", "max", "ceiling", "floor", "popMin" and "popMax";
//   - "range", which returns the keys from Key up to Other, and "backward", from Key down;
//   - "claim", which sets Key if there is no key from there to Other, inclusive.
type Object = faces.Object

// Small has integers in its slots. Large has its entries behind pointers, and a compare function.
var (
	Small = object(ordered.New[int, byte], func(b byte) byte { return b }, func(b byte) byte { return b })
	Large = object(func() *ordered.Map[int, [64]byte] { return ordered.NewFunc[int, [64]byte](cmp.Compare) },
		func(b byte) [64]byte { return [64]byte{63: b} }, func(v [64]byte) byte { return v[63] })
)

// Reshaping is Small with enough other keys coming and going, between the model's, to split
// and merge leaves of the size that ships. It lacks the methods that would return those keys.
var Reshaping = Object{New: Small.New, Step: step, Random: func(r *rand.Rand) entries.Op {
	op := faces.RandomResizing(r)
	if r.IntN(4) == 0 {
		op.Method = []string{"Rekey", "range", "backward", "claim"}[r.IntN(4)]
	}
	return op
}}

const spacing = 100

var (
	keys    = [...]int{0, spacing, 2 * spacing, 3 * spacing}
	ballast = func() (others []int) {
		for i := range 48 {
			others = append(others, i%3*spacing+1+i)
		}
		return others
	}()
)

type tree[V any] struct {
	*ordered.Map[int, V]
	common faces.Map[V]
}

func object[V any](newMap func() *ordered.Map[int, V], wrap func(byte) V, unwrap func(V) byte) Object {
	return Object{
		New: func() func(entries.Op) entries.Table {
			m := newMap()
			common := faces.Map[V]{Container: m, Collection: m.Collection(), Keys: keys, Ballast: ballast, Wrap: wrap, Unwrap: unwrap}
			return (&tree[V]{m, common}).apply
		},
		Step:   step,
		Random: random,
	}
}

func (t *tree[V]) keyed(key int, v V, ok bool) entries.Table {
	return entries.Table{entries.Found(t.common.Unwrap(v), ok)[0], byte(key / spacing)}
}

func (t *tree[V]) collect(loop iter.Seq2[int, V]) (result entries.Table) {
	for key, v := range loop {
		if key%spacing == 0 {
			result[key/spacing] += t.common.Unwrap(v)
		}
	}
	return result
}

var (
	direct = []string{"Rekey", "Min", "Max", "Ceiling", "Floor", "PopMin", "PopMax"}
	logged = []string{"min", "max", "ceiling", "floor", "popMin", "popMax", "range", "backward", "claim"}
)

func (t *tree[V]) apply(op entries.Op) entries.Table {
	switch key := keys[op.Key]; op.Method {
	case "Rekey":
		return entries.Answer(t.Rekey(key, keys[op.Other]))
	case "Min":
		return t.keyed(t.Min())
	case "Max":
		return t.keyed(t.Max())
	case "Ceiling":
		return t.keyed(t.Ceiling(key))
	case "Floor":
		return t.keyed(t.Floor(key))
	case "PopMin":
		return t.keyed(t.PopMin())
	case "PopMax":
		return t.keyed(t.PopMax())
	}
	if !slices.Contains(logged, op.Method) {
		return t.common.Apply(op)
	}
	result, err := mcas.Do(context.Background(), func(tx *mcas.Tx) (entries.Table, error) { return t.transact(tx, op), nil })
	if err != nil {
		panic(err)
	}
	return result
}

func (t *tree[V]) transact(tx *mcas.Tx, op entries.Op) entries.Table {
	c, key := t.Collection(), keys[op.Key]
	switch op.Method {
	case "min":
		return t.keyed(c.Min(tx))
	case "max":
		return t.keyed(c.Max(tx))
	case "ceiling":
		return t.keyed(c.Ceiling(tx, key))
	case "floor":
		return t.keyed(c.Floor(tx, key))
	case "popMin":
		return t.keyed(c.PopMin(tx))
	case "popMax":
		return t.keyed(c.PopMax(tx))
	case "range":
		return t.collect(c.Range(tx, key, keys[op.Other]))
	case "backward":
		return t.collect(c.BackwardFrom(tx, key))
	}
	other := keys[op.Other]
	seen := t.collect(c.Range(tx, min(key, other), max(key, other)+1))
	if seen == (entries.Table{}) {
		c.Set(tx, key, t.common.Wrap(op.Value))
	}
	return seen
}

var alike = map[string]string{"min": "Min", "max": "Max", "ceiling": "Ceiling", "floor": "Floor", "popMin": "PopMin"}

func step(s entries.Table, op entries.Op) (_, result entries.Table) {
	within := func(from, to int) (part entries.Table) {
		copy(part[from:], s[from:max(from, to)])
		return part
	}
	switch op.Method {
	case "PopMax", "popMax":
		_, result = entries.Step(s, entries.Op{Method: "Max"})
		s[result[1]] = 0
		return s, result
	case "range":
		return s, within(op.Key, op.Other)
	case "backward":
		return s, within(0, op.Key+1)
	case "claim":
		if result = within(min(op.Key, op.Other), max(op.Key, op.Other)+1); result == (entries.Table{}) {
			s[op.Key] = op.Value
		}
		return s, result
	}
	op.Method = cmp.Or(alike[op.Method], op.Method)
	return faces.Step(s, op)
}

func random(r *rand.Rand) entries.Op {
	op := faces.Random(r)
	own := slices.Concat(direct, logged)
	if r.IntN(3) == 0 {
		op.Method = own[r.IntN(len(own))]
	}
	return op
}
