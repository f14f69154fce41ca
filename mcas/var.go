package mcas

import (
	"unsafe" // a Var is its one field

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/txlog"
)

// A Var is a variable that transactions can read and write. The zero Var holds
// T's zero value. A Var must not be copied or overwritten after first use.
type Var[T any] struct {
	v cell.Var[T]
}

// NewVar returns a variable that holds v, on cache lines that no other
// variable shares.
func NewVar[T any](v T) *Var[T] { return (*Var[T])(unsafe.Pointer(cell.New(v))) }

// Load returns the value of v, outside any transaction.
func (v *Var[T]) Load() T { return cell.Load(v.inner()) }

// Store sets v outside any transaction, and wakes those that wait on it. Like a
// commit, it first stands back for a transaction that has claimed v.
func (v *Var[T]) Store(value T) { cell.Store(v.inner(), value) }

// Swap is Store that returns the value that it replaced.
func (v *Var[T]) Swap(new T) (old T) {
	cell.Update(v.inner(), func(value *T) bool {
		old, *value = *value, new
		return true
	})
	return old
}

// Update lets f edit a copy of the value, and commits that, outside any transaction. It
// returns f's answer; if that is false, or f panics, nothing changes.
//
// f may run again, always on a value that v really held. It must not keep the pointer,
// or write to v itself. The copy is shallow, so f must not change what the value points
// to either. Like Store, Update wakes sleepers; like lmcas.Update, it claims a turn if it
// keeps losing.
func (v *Var[T]) Update(f func(*T) bool) bool {
	return cell.Update((*cell.Var[T])(unsafe.Pointer(v)), f)
}

// Get returns the value of v in tx: the last that tx has Set, if any.
func (v *Var[T]) Get(tx *Tx) T {
	return txlog.Get((*txlog.Handle)(unsafe.Pointer(tx)), (*cell.Var[T])(unsafe.Pointer(v)))
}

// Set gives v a value in tx, which others see only if tx commits. It panics in a [View].
func (v *Var[T]) Set(tx *Tx, value T) {
	txlog.Set((*txlog.Handle)(unsafe.Pointer(tx)), (*cell.Var[T])(unsafe.Pointer(v)), value)
}

// Modify sets v to f of its value in tx, and returns the result.
func (v *Var[T]) Modify(tx *Tx, f func(T) T) (new T) {
	if f == nil {
		panic("mcas: nil function passed to Modify")
	}
	new = f(v.Get(tx))
	v.Set(tx, new)
	return new
}

// Await is Get if ready accepts the value, and otherwise returns the zero T and
// [ErrRetry]. A transaction that then sleeps is rerun for v's sake only when ready
// accepts, and the longest sleeper goes first: each wakes the next when its run is
// over. If the run has also used Get on v, or an Await that accepted, any write to v wakes it.
//
// ready must be pure, and what it captures must never change: other goroutines call
// it, perhaps even after the transaction has ended. If it panics there, the sleeper
// reruns, and meets the panic itself. A write to v calls the sleepers' functions until
// one accepts, and the race detector takes each call for synchronization with that sleeper.
func (v *Var[T]) Await(tx *Tx, ready func(T) bool) (T, error) {
	if ready == nil {
		panic("mcas: nil function passed to Await")
	}
	// Until ready has refused, this is a Get: it may panic, and the body recover.
	if value := v.Get(tx); ready(value) {
		return value, nil
	}
	tx.open().refuse(&v.v.Cell, func(refused cell.Head) bool {
		// Never the version that it has refused, or sleepers could wake each other for ever.
		value, version := cell.Read(&v.v)
		return version.Head != refused && ready(value)
	})
	return *new(T), ErrRetry
}

// inner keeps nil as nil. Get, Set and Update spell it out, so as to inline.
func (v *Var[T]) inner() *cell.Var[T] { return (*cell.Var[T])(unsafe.Pointer(v)) }
