package lmcas

import (
	"sync/atomic"
	"unsafe" // erases T, so that pointers of all types mix in one operation

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// A Pointer is an atomic *T that can take part in a [CompareAndSwap]. It is one
// pointer wide. The zero value is nil.
//
// A Pointer must not be copied or overwritten after first use.
type Pointer[T any] struct {
	_ [0]*T // forbids conversion between Pointer types

	// held is a *T or a mark. It becomes a *T only once a mark is excluded, or
	// -race's pointer check would abort on the mark's alignment.
	held atom.Pointer[byte]
}

// Load returns the value of p. It helps to finish an operation that it meets.
func (p *Pointer[T]) Load() *T {
	if sched.Enabled {
		sched.Point(sched.Load, &p.held)
	}
	// p.held.Load and pointerMarkOffset, spelled out to fit the inliner's budget.
	held := atomic.LoadPointer((*unsafe.Pointer)(unsafe.Pointer(p)))
	if uintptr(held)-firstPointerMark < markCount {
		return (*T)(loadPointerSlow(unsafe.Pointer(p)))
	}
	return (*T)(held)
}

//go:noinline
func loadPointerSlow(p unsafe.Pointer) unsafe.Pointer {
	return unsafe.Pointer(pointerAt((*atom.Pointer[byte])(p)).read().pointer)
}

// Init is Store, without its locked instruction, for a Pointer that no other goroutine
// can reach yet. One that has been in an operation may still be reached by a helper.
func (p *Pointer[T]) Init(v *T) {
	checkWord(p)
	*(**T)(unsafe.Pointer(p)) = v // the write that makes p reachable publishes this one
}

// Store sets p to v.
func (p *Pointer[T]) Store(v *T) { p.Swap(v) }

// Swap sets p to new and returns the value that it replaced.
func (p *Pointer[T]) Swap(new *T) (old *T) {
	checkWord(p)
	for {
		// Even a Store has to compare, or it would overwrite a mark.
		if old = p.Load(); p.held.CompareAndSwap(erase(old), erase(new)) {
			return old
		}
	}
}

// CompareAndSwap sets p to new if it holds old, and reports whether it did.
func (p *Pointer[T]) CompareAndSwap(old, new *T) (swapped bool) {
	return p.CompareAndExchange(old, new) == old
}

// CompareAndExchange is CompareAndSwap that returns the value that p held. It
// has swapped if that is old.
func (p *Pointer[T]) CompareAndExchange(old, new *T) (seen *T) {
	checkWord(p)
	return restore[T](p.location().exchange(value{pointer: erase(old)}, value{pointer: erase(new)}))
}

// Change returns a record that changes p from old to new.
func (p *Pointer[T]) Change(old, new *T) Record {
	return Record{word: p.location(), values: proc.Pointers(erase(old), erase(new))}
}

// Expect returns a record that requires p to hold v, and leaves it so.
func (p *Pointer[T]) Expect(v *T) Record {
	return Record{compareOnly: race.Set(), word: p.location(), values: proc.Pointers(erase(v), erase(v))}
}

func (p *Pointer[T]) location() location {
	if p == nil {
		return location{}
	}
	return pointerAt(&p.held)
}

func erase[T any](p *T) *byte { return (*byte)(unsafe.Pointer(p)) }

func restore[T any](v value) *T { return (*T)(unsafe.Pointer(v.pointer)) }
