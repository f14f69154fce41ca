// Package words has the words and pairs of package lmcas as objects.
package words

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/escape"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/tests/internal/linear"
)

// Three words, each of which holds one of the digits 0 to 2. With so few, values
// come back all the time. In a pattern, '-' leaves a word out.
const (
	wordCount = 3
	digits    = 3
)

// An Op is a method and its two patterns, such as {"cas", "0-1", "1-0"}.
//
//	cas       CompareAndSwap from Old to New, with the records in order
//	sac       the same with the records reversed
//	load      Load of the one word in Old
//	store, swap, cas1, exchange     the single-word methods
//	snapshot  of the words in Old
//	rotate    Update that adds one to each word in Old, unless the first two are 1 and 0
type Op struct{ Method, Old, New string }

// A Layout says what kind of words they are.
type Layout string

const (
	Integers Layout = "integers"
	Adjacent Layout = "adjacent" // the first two take one instruction
	Escaped  Layout = "escaped"  // 1 and 2 carry the global mark
	Pointers Layout = "pointers"
	Mixed    Layout = "mixed" // the middle one is a pointer
)

// Layouts lists them all.
var Layouts = []Layout{Integers, Adjacent, Escaped, Pointers, Mixed}

// State holds the digits.
type State [wordCount]byte

// Object returns the three words as an object. Results are patterns, "true" or "false".
func Object(layout Layout) linear.Object[State, Op, string] {
	return linear.Object[State, Op, string]{
		New:    func() func(Op) string { return newWords(layout).apply },
		Step:   stepWords,
		Random: layout.random,
	}
}

// Supports reports whether op can be applied: only CompareAndSwap mixes kinds.
func (l Layout) Supports(op Op) bool {
	switch op.Method {
	case "rotate":
		return l != Pointers && (l != Mixed || op.Old[1] == '-')
	case "snapshot":
		return l != Mixed || op.Old[1] == '-'
	}
	return true
}

func (l Layout) random(random *rand.Rand) Op {
	methods := []string{"load", "store", "swap", "cas1", "exchange", "cas", "cas", "sac", "sac", "snapshot", "rotate"}
	for {
		m := random.IntN(len(methods))
		old, new := []byte("---"), []byte("---")
		n := 1
		if m >= slices.Index(methods, "cas") {
			n = 2 + random.IntN(2)
		}
		for _, i := range random.Perm(wordCount)[:n] {
			// Mostly 0 and 1, so that comparisons often match.
			old[i], new[i] = '0'+byte(random.IntN(7)/3), '0'+byte(random.IntN(7)/3)
		}
		if op := (Op{methods[m], string(old), string(new)}); l.Supports(op) {
			return op
		}
	}
}

// named returns the indexes of the words in a pattern.
func named(pattern string) []int {
	indexes := make([]int, 0, wordCount)
	for i := range pattern {
		if pattern[i] != '-' {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

func verdict(ok bool) string {
	if ok {
		return "true"
	}
	return "false"
}

func stepWords(s State, op Op) (State, string) {
	words, seen, next := named(op.Old), []byte("---"), s
	for _, i := range words {
		seen[i] = '0' + s[i]
		if op.Method == "rotate" {
			next[i] = (s[i] + 1) % digits
		} else if op.New != "" {
			next[i] = op.New[i] - '0'
		}
	}
	ok, result := string(seen) == op.Old, string(seen)
	switch op.Method {
	case "load", "snapshot":
		ok = false
	case "store":
		ok, result = true, ""
	case "swap":
		ok = true
	case "rotate":
		ok = s[words[0]] != 1 || s[words[1]] != 0
		result = verdict(ok)
	case "cas", "sac", "cas1":
		result = verdict(ok)
	}
	if ok {
		return next, result
	}
	return s, result
}

// A variable is what Word and Pointer have in common.
type variable[V any] interface {
	Load() V
	Store(V)
	Swap(V) V
	CompareAndSwap(old, new V) bool
	CompareAndExchange(old, new V) V
	Change(old, new V) lmcas.Record
	Expect(V) lmcas.Record
}

// A coding is the value that stands for each digit.
type coding[V comparable] [digits]V

func (c *coding[V]) value(digit byte) V { return c[digit-'0'] }

// digit returns '/' for a value that nobody stored, such as a mark.
func (c *coding[V]) digit(v V) byte { return byte('0' + slices.Index(c[:], v)) }

func (c *coding[V]) record(w variable[V], old, new byte) lmcas.Record {
	if old == new {
		return w.Expect(c.value(old))
	}
	return w.Change(c.value(old), c.value(new))
}

func (c *coding[V]) single(w variable[V], i int, op Op) string {
	var seen V
	switch op.Method {
	case "load":
		seen = w.Load()
	case "store":
		w.Store(c.value(op.New[i]))
		return ""
	case "swap":
		seen = w.Swap(c.value(op.New[i]))
	case "cas1":
		return verdict(w.CompareAndSwap(c.value(op.Old[i]), c.value(op.New[i])))
	case "exchange":
		seen = w.CompareAndExchange(c.value(op.Old[i]), c.value(op.New[i]))
	default:
		panic(fmt.Sprint("unknown operation ", op))
	}
	return c.pattern([]int{i}, []V{seen})
}

func (c *coding[V]) pattern(indexes []int, values []V) string {
	seen := []byte("---")
	for j, i := range indexes {
		seen[i] = c.digit(values[j])
	}
	return string(seen)
}

type words struct {
	integers [wordCount]*lmcas.Uint64 // nil where the word is a pointer
	pointers [wordCount]*lmcas.Pointer[int]
	numbers  coding[uint64]
	targets  coding[*int]
}

var targets = coding[*int]{nil, new(int), new(int)}

func newWords(layout Layout) *words {
	w := &words{numbers: coding[uint64]{0, 1, 2}, targets: targets}
	if layout == Escaped {
		w.numbers = coding[uint64]{0, escape.Colliding(0), escape.Colliding(1)}
	}
	memory := new([8]lmcas.Uint64) // its size class aligns it to 64 bytes
	for i := range wordCount {
		switch {
		case layout == Pointers || layout == Mixed && i == 1:
			w.pointers[i] = new(lmcas.Pointer[int])
			_ = sched.Rank(unsafe.Add(unsafe.Pointer(w.pointers[i]), 1)) // as the engine names a pointer word
			continue
		case layout == Adjacent:
			w.integers[i] = &memory[i]
		default:
			w.integers[i] = &memory[2*i]
		}
		_ = sched.Rank(unsafe.Pointer(w.integers[i])) // so that address order is the patterns' order
	}
	return w
}

func pick[W any](all *[wordCount]*W, indexes []int) []*W {
	picked := make([]*W, len(indexes))
	for j, i := range indexes {
		picked[j] = all[i]
	}
	return picked
}

func (w *words) apply(op Op) string {
	indexes := named(op.Old)
	first := indexes[0]
	switch op.Method {
	case "cas", "sac":
		records := make([]lmcas.Record, 0, wordCount)
		for _, i := range indexes {
			if w.integers[i] != nil {
				records = append(records, w.numbers.record(w.integers[i], op.Old[i], op.New[i]))
			} else {
				records = append(records, w.targets.record(w.pointers[i], op.Old[i], op.New[i]))
			}
		}
		if op.Method == "sac" {
			slices.Reverse(records)
		}
		return verdict(lmcas.CompareAndSwap(records...))
	case "snapshot":
		if w.integers[first] == nil {
			return w.targets.pattern(indexes, lmcas.SnapshotPointers(nil, pick(&w.pointers, indexes)...))
		}
		return w.numbers.pattern(indexes, lmcas.Snapshot(nil, pick(&w.integers, indexes)...))
	case "rotate":
		return verdict(lmcas.Update(pick(&w.integers, indexes), func(values []uint64) bool {
			ok := values[0] != w.numbers[1] || values[1] != w.numbers[0]
			for j, v := range values {
				values[j] = w.numbers[(w.numbers.digit(v)-'0'+1)%digits]
			}
			return ok
		}))
	}
	if w.integers[first] == nil {
		return w.targets.single(w.pointers[first], first, op)
	}
	return w.numbers.single(w.integers[first], first, op)
}
