//go:build !lmcas_sched

package cell

import "unsafe"

// copyValue is a copy to or from memory that other goroutines may be using.
func copyValue[T any](to, from *T) {
	if unsafe.Sizeof(*to) > 128 {
		*to = *from
		return
	}
	value := *from // which cannot overlap either, so that neither move needs a call
	*to = value
}

// copyShared is copyValue without the type. From nil, it clears.
func copyShared(k kind, to, from unsafe.Pointer) { k.assign(to, from) }

func (*kindOf[T]) assign(to, from unsafe.Pointer) {
	if from == nil {
		*(*T)(to) = *new(T)
		return
	}
	copyValue((*T)(to), (*T)(from))
}

// Copy returns the value at a place.
func Copy[T any](place *T) T { return *place }
