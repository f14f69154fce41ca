package lmcas

import (
	"unsafe"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/escape"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
)

// Integer is every integer type.
type Integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// A Word is an atomic integer that can take part in a [CompareAndSwap]. It is 8
// bytes long whatever T is, and holds every value of T. The zero value is zero.
//
// A Word must not be copied or overwritten after first use.
type Word[T Integer] struct {
	bits atom.Uint64 // a value, converted to uint64; an escape code; or a mark
}

// Uint64 is a Word that holds a uint64.
type Uint64 = Word[uint64]

// Int64 is a Word that holds an int64.
type Int64 = Word[int64]

// Load returns the value of w. It helps to finish an operation that it meets.
func (w *Word[T]) Load() T {
	v := w.bits.Load()
	if uint32(v) == globalFilter { // mayCarryGlobalMark, spelled out to fit the inliner's budget
		return T(loadSlow(&w.bits))
	}
	return T(v)
}

//go:noinline
func loadSlow(w *atom.Uint64) uint64 { return escape.Decode(integerAt(w).read().bits) }

// Store sets w to v.
func (w *Word[T]) Store(v T) { w.Swap(v) }

// Swap sets w to new and returns the value that it replaced.
func (w *Word[T]) Swap(new T) (old T) { return w.modify(func(T) T { return new }) }

// Add adds delta to w and returns the sum, which wraps as T does.
func (w *Word[T]) Add(delta T) (new T) { return w.modify(func(v T) T { return v + delta }) + delta }

// And sets w to its bitwise AND with mask, and returns the value that it replaced.
func (w *Word[T]) And(mask T) (old T) { return w.modify(func(v T) T { return v & mask }) }

// Or sets w to its bitwise OR with mask, and returns the value that it replaced.
func (w *Word[T]) Or(mask T) (old T) { return w.modify(func(v T) T { return v | mask }) }

// modify replaces w's value with f of it. Even a Store has to compare: XCHG or
// XADD would overwrite a mark.
func (w *Word[T]) modify(f func(T) T) (old T) {
	checkWord(w)
	for {
		held := w.bits.Load()
		old = T(held)
		if mayCarryGlobalMark(held) {
			held = integerAt(&w.bits).read().bits
			old = T(escape.Decode(held))
		}
		new := uint64(f(old))
		if mayCarryGlobalMark(new) {
			new = escape.Intern(new)
		}
		if w.bits.CompareAndSwap(held, new) {
			return old
		}
	}
}

// CompareAndSwap sets w to new if it holds old, and reports whether it did.
func (w *Word[T]) CompareAndSwap(old, new T) (swapped bool) {
	checkWord(w)
	if mayCarryGlobalMark(uint64(old)) || mayCarryGlobalMark(uint64(new)) {
		return exchangeSlow(&w.bits, uint64(old), uint64(new)) == uint64(old)
	}
	return w.bits.CompareAndSwap(uint64(old), uint64(new)) ||
		exchangeSlow(&w.bits, uint64(old), uint64(new)) == uint64(old) // it may have met a mark
}

// CompareAndExchange is CompareAndSwap that returns the value that w held. It
// has swapped if that is old.
func (w *Word[T]) CompareAndExchange(old, new T) (seen T) {
	checkWord(w)
	if !race.Enabled && !mayCarryGlobalMark(uint64(old)) && !mayCarryGlobalMark(uint64(new)) {
		if seen := exchangeWord(&w.bits, uint64(old), uint64(new)); !mayCarryGlobalMark(seen) {
			return T(seen)
		}
	}
	return T(exchangeSlow(&w.bits, uint64(old), uint64(new)))
}

// Change returns a record that changes w from old to new.
func (w *Word[T]) Change(old, new T) Record {
	return Record{word: w.location(), values: proc.Integers(uint64(old), uint64(new))}
}

// Expect returns a record that requires w to hold v, and leaves it so.
func (w *Word[T]) Expect(v T) Record {
	return Record{compareOnly: race.Set(), word: w.location(), values: proc.Integers(uint64(v), uint64(v))}
}

func (w *Word[T]) location() location {
	if w == nil {
		return location{}
	}
	return integerAt(&w.bits)
}

func isPair[T Integer](words []*Word[T]) bool {
	return len(words) == 2 && neighbours(location{unsafe.Pointer(words[0])}, location{unsafe.Pointer(words[1])})
}
