// Package tables has the hash table, with both of its faces, as an object.
package tables

import (
	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/tests/internal/objects/entries"
	"github.com/lmcas/lmcas/tests/internal/objects/faces"
)

// An Object is a hash table.
//
// Under the test scheduler, key 1 moves at the first split and key 2 at the second, and keys
// 0 and 3 have the same hash.
type Object = faces.Object

// Small has its entries in its slots, and Large behind pointers.
var (
	Small = object(func(b byte) byte { return b }, func(b byte) byte { return b })
	Large = object(func(b byte) [64]byte { return [64]byte{63: b} }, func(v [64]byte) byte { return v[63] })
)

// Resizing is Small with enough other keys to split and merge buckets of the size that ships.
var Resizing = Object{New: Small.New, Step: faces.Step, Random: faces.RandomResizing}

// ballast is the other keys.
var ballast = []int{-1, -2, -3, -4, -5, -6, -7, -8, -9, -10, -11, -12}

var keys = [len(entries.Table{})]int{0, 1, 2, 8}

func object[V any](wrap func(byte) V, unwrap func(V) byte) Object {
	return Object{
		New: func() func(entries.Op) entries.Table {
			m := new(hashmap.Map[int, V])
			return (&faces.Map[V]{Container: m, Collection: m.Collection(), Keys: keys, Ballast: ballast, Wrap: wrap, Unwrap: unwrap}).Apply
		},
		Step:   faces.Step,
		Random: faces.Random,
	}
}
