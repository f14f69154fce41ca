package cell

import (
	"sync/atomic"
	"unsafe"
)

// An Inline is a variable with its place in line, for the nodes of collections. Prepare or
// Init must be called before another goroutine can reach it.
type Inline[T any] struct {
	Var[T]
	room [inlinePlaces]T
}

// A Stripe is part of a count, and as long as a cache line. The padding comes last, since
// the allocator puts a word of its own before an array of more than 512 bytes.
type Stripe struct {
	Inline[int64]
	_ [Line - unsafe.Sizeof(Inline[int64]{})]byte
}

// Prepare leaves v never written, and so with the zero T.
func (v *Inline[T]) Prepare() {
	if hasPlace(unsafe.Sizeof(*new(T))) {
		v.Cell.place = unsafe.Pointer(&v.room)
	}
}

// Init gives v a value with the oldest stamp. So readers must reach v only through a
// variable that they have read, and never by a hint.
func (v *Inline[T]) Init(value T) {
	if !hasPlace(unsafe.Sizeof(value)) {
		v.Cell.head.Store(&(&boxOf[T]{value: value}).header)
		return
	}
	v.Prepare()
	*(*T)(v.Cell.place) = value
	v.Cell.takeFirstTicket()
}

// GlanceInline is Glance for a caller that has had a Glance at some variable succeed, and
// whose T is small enough for a place. It returns that, and the head under which it is
// good: the last to have settled. So Has fails afterwards unless v was quiet throughout.
func (v *Inline[T]) GlanceInline() (*T, Head) {
	return (*T)(unsafe.Pointer(&v.room)), ticket(v.Cell.settled.Load()).head()
}

// Fetch starts to bring in the far cache lines of a v that has three or four, so that
// their misses overlap that of the head. It too is for after a Glance.
func (v *Inline[T]) Fetch() {
	words := unsafe.Sizeof(*v) / 8
	atomic.LoadUint64((*uint64)(unsafe.Add(unsafe.Pointer(v), 8*(2*words/3))))
	atomic.LoadUint64((*uint64)(unsafe.Add(unsafe.Pointer(v), 8*(words-1))))
}

// CopyInto is Copy into the caller's memory.
func CopyInto[T any](to, place *T) { copyValue(to, place) }

// CopyTo is Read into the caller's memory, such as a draft, and returns the head.
func CopyTo[T any](v *Var[T], value *T) Head {
	if place, head := v.Glance(); place != nil {
		copyValue(value, place)
		if v.Cell.Has(head) {
			return head
		}
	}
	return Untyped(v).Read(unsafe.Pointer(value)).Head
}

// WakeWritten follows a commit of the accesses whose result was MustWake.
func (w *Writer) WakeWritten(accesses []Access) {
	w.Turn.End() // first: the sleepers may be about to claim the same variables
	for i := range accesses {
		if a := &accesses[i]; a.Draft != nil {
			a.Cell.Sleepers.Wake()
		}
	}
}

// Unbox moves v's value back to its place, if it has one that is free, and unless another
// write comes first. It is for a variable that is read often, and may not be written again.
// It wakes nobody.
func (v Variable) Unbox() {
	if head := v.Head(); hasPlace(v.kind.size()) && head.isBox() && v.hasSettled(head.lastTicket()) {
		item := writers.Get()
		v.rewrite(head, &item.Value)
		Release(item)
	}
}
