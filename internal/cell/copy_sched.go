//go:build lmcas_sched

package cell

import (
	"unsafe"

	"github.com/lmcas/lmcas/internal/sched"
)

// copyValue lets the test scheduler stop a thread before a copy, and half-way through it.
func copyValue[T any](to, from *T) {
	sched.Point(sched.Load, from)
	const word = unsafe.Sizeof(uintptr(0))
	half := unsafe.Sizeof(*to) / word / 2 * word
	if half == 0 || !sched.Active() {
		*to = *from
		return
	}
	early := *from
	*to = spliced(&early, *to, half)
	sched.Point(sched.Load, from)
	*to = spliced(&early, *from, half)
}

// spliced returns back, with the first n bytes of front.
func spliced[T any](front *T, back T, n uintptr) T {
	copy(unsafe.Slice((*byte)(unsafe.Pointer(&back)), n), unsafe.Slice((*byte)(unsafe.Pointer(front)), n))
	return back
}

func copyShared(k kind, to, from unsafe.Pointer) {
	k.(interface{ interleave(to, from unsafe.Pointer) }).interleave(to, from)
}

func (k *kindOf[T]) interleave(to, from unsafe.Pointer) {
	if from == nil {
		from = k.newPlace()
	}
	copyValue((*T)(to), (*T)(from))
}

// assign is for memory that nobody shares, and so never stops.
func (k *kindOf[T]) assign(to, from unsafe.Pointer) {
	if from == nil {
		from = k.newPlace()
	}
	*(*T)(to) = *(*T)(from)
}

func Copy[T any](place *T) (value T) {
	copyValue(&value, place)
	return value
}
