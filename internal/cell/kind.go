package cell

import (
	"reflect"
	"unsafe" // a value's address stands for a *T

	"github.com/lmcas/lmcas/internal/proc"
)

// A user's build compiles generic code anew for each of the many types that a collection keeps
// in variables. So only the shortcuts are generic, and all else works on a Variable.

// A Variable is a Var of any type. Its methods take and return the addresses of values of that type.
type Variable struct {
	*Cell
	kind kind
}

// Untyped returns v as a Variable.
func Untyped[T any](v *Var[T]) Variable { return Variable{&v.Cell, (*kindOf[T])(nil)} }

// A kind is the little that depends on a variable's type. A nil address stands for that of a zero value.
type kind interface {
	size() uintptr
	assign(to, from unsafe.Pointer)
	newPlace() unsafe.Pointer
	newBox(from unsafe.Pointer) *box
	newSaved() *saved // with room for its value
}

// A *kindOf is a kind. With value receivers, each method would be compiled once more.
type kindOf[T any] [0]T

func (*kindOf[T]) size() uintptr { return unsafe.Sizeof(*new(T)) }

func (*kindOf[T]) newPlace() unsafe.Pointer { return unsafe.Pointer(new(T)) }

func (*kindOf[T]) newBox(from unsafe.Pointer) *box {
	b := new(boxOf[T])
	if from != nil {
		b.value = *(*T)(from)
	}
	return &b.header
}

func (*kindOf[T]) newSaved() *saved {
	both := new(struct {
		_     incomparable
		saved saved
		value T
	})
	both.saved.value = unsafe.Pointer(&both.value)
	return &both.saved
}

// incomparable, at the start of a struct, spares the compiler a function to compare those.
type incomparable [0]func()

// Assign copies a value that nobody is writing. It may go to the caller's stack.
func (v Variable) Assign(to, from unsafe.Pointer) { v.kind.assign(proc.NoEscape(to), from) }

// hasPlace reports whether values of that size are ever kept in place.
func hasPlace(size uintptr) bool { return InPlace && size <= largestInPlace }

// HoldsPointers reports whether a T can keep anything alive.
func HoldsPointers[T any]() bool { return hasPointers((*kindOf[T])(nil)) }

// If this inlined, each user's package would compile reflect's generic code.
//
//go:noinline
func hasPointers(k kind) bool { return holdsPointers(reflect.TypeOf(k).Elem().Elem()) }

func holdsPointers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return holdsPointers(t.Elem())
	case reflect.Struct:
		for i := range t.NumField() {
			if holdsPointers(t.Field(i).Type) {
				return true
			}
		}
		return false
	}
	return t.Kind() > reflect.Complex128 // the last of the numbers
}
