package lmcas

import "math"

// A Bool is an atomic boolean that can take part in a [CompareAndSwap]. The zero
// value is false.
//
// A Bool must not be copied or overwritten after first use.
type Bool struct{ bit Word[uint8] }

func bit(v bool) uint8 {
	if v {
		return 1
	}
	return 0
}

func (b *Bool) word() *Word[uint8] {
	if b == nil {
		return nil
	}
	return &b.bit
}

// Load returns the value of b.
func (b *Bool) Load() bool { checkWord(b); return b.bit.Load() != 0 }

// Store sets b to v.
func (b *Bool) Store(v bool) { b.Swap(v) }

// Swap sets b to new and returns the value that it replaced.
func (b *Bool) Swap(new bool) (old bool) { return b.word().Swap(bit(new)) != 0 }

// CompareAndSwap sets b to new if it holds old, and reports whether it did.
func (b *Bool) CompareAndSwap(old, new bool) (swapped bool) {
	return b.word().CompareAndSwap(bit(old), bit(new))
}

// Change returns a record that changes b from old to new.
func (b *Bool) Change(old, new bool) Record { return b.word().Change(bit(old), bit(new)) }

// Expect returns a record that requires b to hold v, and leaves it so.
func (b *Bool) Expect(v bool) Record { return b.word().Expect(bit(v)) }

// A Float64 is an atomic float64 that can take part in a [CompareAndSwap]. Values
// compare by their bits: a NaN equals itself, and 0 differs from -0. The zero value is 0.
//
// A Float64 must not be copied or overwritten after first use.
type Float64 struct{ bits Uint64 }

func (f *Float64) word() *Uint64 {
	if f == nil {
		return nil
	}
	return &f.bits
}

// Load returns the value of f.
func (f *Float64) Load() float64 { checkWord(f); return math.Float64frombits(f.bits.Load()) }

// Store sets f to v.
func (f *Float64) Store(v float64) { f.Swap(v) }

// Swap sets f to new and returns the value that it replaced.
func (f *Float64) Swap(new float64) (old float64) {
	return math.Float64frombits(f.word().Swap(math.Float64bits(new)))
}

// Add adds delta to f and returns the sum.
func (f *Float64) Add(delta float64) (new float64) {
	f.word().modify(func(bits uint64) uint64 {
		new = math.Float64frombits(bits) + delta
		return math.Float64bits(new)
	})
	return new
}

// CompareAndSwap sets f to new if it holds old, and reports whether it did.
func (f *Float64) CompareAndSwap(old, new float64) (swapped bool) {
	return f.word().CompareAndSwap(math.Float64bits(old), math.Float64bits(new))
}

// Change returns a record that changes f from old to new.
func (f *Float64) Change(old, new float64) Record {
	return f.word().Change(math.Float64bits(old), math.Float64bits(new))
}

// Expect returns a record that requires f to hold v, and leaves it so.
func (f *Float64) Expect(v float64) Record { return f.word().Expect(math.Float64bits(v)) }
