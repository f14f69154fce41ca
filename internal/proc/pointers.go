package proc

import "unsafe"

// Hide returns p as an integer, which the collector does not see.
func Hide[T any](p *T) uint64 { return uint64(uintptr(unsafe.Pointer(p))) }

// Reveal undoes Hide. The object must have escaped to the heap, and something
// else must have kept it alive ever since.
//
// This breaks package unsafe's rules, which let no integer become a pointer again.
// It works because the collector never moves what is on the heap, and finds an
// object from any pointer into it, wherever that came from. The spelling through a
// pointer to the integer would allocate under -asan and -d=checkptr=2.
//
//go:nocheckptr
func Reveal(bits uint64) unsafe.Pointer {
	if bits == 0 { // the compiler takes any sum for other than nil
		return nil
	}
	return unsafe.Add(origin, bits)
}

// origin is nil, which the compiler must not know. It takes an offset from nil for the
// address of a global, and stores that without telling the collector.
var origin unsafe.Pointer

// Nowhere is Reveal for a number that is outside the address space, or is 0.
//
//go:nocheckptr
func Nowhere(bits uint64) unsafe.Pointer { return unsafe.Add(nil, bits) }

// Escape makes the compiler put *p on the heap, and costs nothing where it is never reached.
func Escape[T any](p *T) {
	if sink.open {
		sink.pointer = unsafe.Pointer(p)
	}
}

var sink struct {
	open    bool // never
	pointer unsafe.Pointer
}

// NoEscape returns p, and hides that from the compiler, so that *p can stay on the stack. Whoever
// gets the result must not keep it.
//
// The stack must not move while p is an integer. So this makes no call, and does not inline.
//
//go:noinline
//go:nosplit
//go:norace
//go:nocheckptr
func NoEscape(p unsafe.Pointer) unsafe.Pointer { return unsafe.Add(origin, uintptr(p)) }
