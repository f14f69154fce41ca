package mcas

import (
	"unsafe" // erases T, so that one log holds variables of all types

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/atom"
)

// A Var is a variable that transactions can read and write. The zero Var holds
// T's zero value. A Var must not be copied or overwritten after first use.
type Var[T any] struct {
	_ [0]*T // forbids conversion between Var types
	c cell
}

// A cell is a Var without its type.
type cell struct {
	current lmcas.Pointer[box] // nil until the first write
	waiters atom.Pointer[waitList]
}

// A box is the head of a boxOf. Each write makes a new one, never of size zero,
// and a cell never goes back to an old one. So a box's address is a version:
// if a cell still holds it, the cell has not been written.
type box struct {
	stamp atom.Uint64 // see clock.go
}

type boxOf[T any] struct {
	box
	value T // constant once committed
}

func newBox[T any](v T) *box { return &(&boxOf[T]{value: v}).box }

func valueIn[T any](b *box) (v T) {
	if b == nil {
		return v
	}
	return (*boxOf[T])(unsafe.Pointer(b)).value
}

// NewVar returns a variable that holds v, on a cache line that no other
// variable shares.
func NewVar[T any](v T) *Var[T] {
	padded := new(struct {
		v Var[T]
		_ [unsafe.Sizeof(cpu.CacheLinePad{})]byte
	})
	b := newBox(v)
	b.setStamp(0) // nobody has seen the variable hold anything else, so it counts as oldest
	padded.v.c.current.Store(b)
	return &padded.v
}

// Load returns the value of v, outside any transaction.
func (v *Var[T]) Load() T { return valueIn[T](v.cell().current.Load()) }

// Store sets v outside any transaction, and wakes those that wait on it.
func (v *Var[T]) Store(value T) {
	c, b := v.cell(), newBox(value)
	c.current.Store(b)
	b.setStamp(now())
	c.wake()
}

// Get returns the value of v in tx: the last that tx has Set, if any.
func (v *Var[T]) Get(tx *Tx) T { return valueIn[T](tx.open().get(v.cell())) }

// Set gives v a value in tx, which others see only if tx commits.
func (v *Var[T]) Set(tx *Tx, value T) {
	l := tx.open()
	i := l.use(v.cell())
	if b := l.entries[i].written; b != nil && l.branches == 0 {
		(*boxOf[T])(unsafe.Pointer(b)).value = value // still private, and no OrElse will want it back
	} else {
		l.write(i, newBox(value))
	}
}

func (v *Var[T]) cell() *cell {
	if v == nil {
		panic("mcas: nil Var")
	}
	return &v.c
}
