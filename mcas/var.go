package mcas

import (
	"unsafe" // erases T, so that one log holds variables of all types

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/wait"
)

// A Var is a variable that transactions can read and write. The zero Var holds
// T's zero value. A Var must not be copied or overwritten after first use.
type Var[T any] struct {
	_ [0]*T // forbids conversion between Var types
	c cell
}

// A cell is a Var without its type.
type cell struct {
	current  lmcas.Pointer[box]     // nil until the first write
	sleepers atom.Pointer[sleepers] // nil if there are none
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

// Allocation is a quarter of a small transaction's time, so numbers get their boxes
// 128 bytes at a time. A box then keeps its neighbours alive, which is harmless
// only because they are small and point to nothing.
type numberBoxes struct {
	boxes *[numberBatch]boxOf[uint64]
	left  uint
}

const numberBatch = 8

func isNumber[T any]() bool {
	switch any((*T)(nil)).(type) {
	case *int, *int64, *uint64, *int32, *uint32, *float64, *bool:
		return !race.Enabled // under which a log serves only one call
	}
	return false
}

func (n *numberBoxes) take() unsafe.Pointer {
	if n.left == 0 {
		n.boxes, n.left = new([numberBatch]boxOf[uint64]), numberBatch
	}
	n.left--
	return unsafe.Pointer(&n.boxes[n.left%numberBatch])
}

func valueIn[T any](b *box) (v T) {
	if b == nil {
		return v
	}
	return (*boxOf[T])(unsafe.Pointer(b)).value
}

// line is a size of which the allocator aligns each object to a cache line.
const line = max(unsafe.Sizeof(cpu.CacheLinePad{}), 64)

// NewVar returns a variable that holds v, on a cache line that no other
// variable shares.
func NewVar[T any](v T) *Var[T] {
	padded := new(struct {
		v Var[T]
		_ [line - unsafe.Sizeof(cell{})]byte
	})
	b := newBox(v)
	b.setStamp(0) // nobody has seen the variable hold anything else, so it counts as oldest
	padded.v.c.current.Store(b)
	return &padded.v
}

// Load returns the value of v, outside any transaction.
func (v *Var[T]) Load() T { return valueIn[T](v.cell().current.Load()) }

// Store sets v outside any transaction, and wakes those that wait on it. Like a
// commit, it first stands back for a transaction that has claimed v.
func (v *Var[T]) Store(value T) { v.cell().store(newBox(value)) }

func (c *cell) store(b *box) {
	if !wait.Quiet() {
		wait.StandBack(nil, wait.Words{Len: 1, At: func(int) uint64 { return proc.Hide(c) }})
	}
	c.current.Store(b)
	if b.setStamp(now()); c.hasSleepers() {
		c.wake()
	}
}

// Get returns the value of v in tx: the last that tx has Set, if any.
func (v *Var[T]) Get(tx *Tx) T { return valueIn[T](tx.get(v.cell(), false)) }

// Set gives v a value in tx, which others see only if tx commits.
func (v *Var[T]) Set(tx *Tx, value T) {
	l, c := tx.open(), v.cell()
	e := l.useShort(c)
	if e == nil {
		e = l.use(c)
	}
	switch {
	case e.written != nil && l.branches == 0: // still private, and no OrElse will want it back
		(*boxOf[T])(unsafe.Pointer(e.written)).value = value
	case unsafe.Sizeof(value) <= 8 && isNumber[T]():
		b := (*boxOf[T])(l.numbers.take())
		b.value = value
		l.write(e, &b.box)
	default:
		l.write(e, newBox(value))
	}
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
	l, c := tx.open(), v.cell()
	value := valueIn[T](tx.get(c, true))
	// Until ready has refused, this is a Get: it may panic, and the body recover.
	e := l.useAny(c)
	gotten := e.gotten
	if e.gotten = true; ready(value) {
		return value, nil
	}
	if e = l.useAny(c); e.written == nil {
		e.gotten = gotten
		// Never the box that it has refused, or sleepers could wake each other for ever.
		refused := e.seen
		l.await(e, func(b *box) bool { return b != refused && ready(valueIn[T](b)) })
	}
	return *new(T), ErrRetry
}

func (l *log) useAny(c *cell) *entry {
	if e := l.useShort(c); e != nil {
		return e
	}
	return l.use(c)
}

// await adds to the values of e's cell that would wake the run.
func (l *log) await(e *entry, ready func(*box) bool) {
	if e.awaited == 0 {
		l.awaits, l.extras = append(l.awaits, ready), true
		e.awaited = int32(len(l.awaits))
		return
	}
	earlier := l.awaits[e.awaited-1]
	l.awaits[e.awaited-1] = func(b *box) bool { return earlier(b) || ready(b) }
}

func (v *Var[T]) cell() *cell {
	if v == nil {
		panic("mcas: nil Var")
	}
	return &v.c
}
