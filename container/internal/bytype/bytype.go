// Package bytype stands in for generic variables, which Go lacks.
package bytype

import (
	"maps"
	"reflect"
	"sync/atomic"
)

var all atomic.Pointer[map[reflect.Type]any] // replaced, never changed

// A Ref finds the program's one T, which starts as zero, and remembers where it is.
// The zero value is ready.
type Ref[T any] struct{ found atomic.Pointer[T] }

// Get returns it.
func (r *Ref[T]) Get() *T {
	if found := r.found.Load(); found != nil {
		return found
	}
	return r.find()
}

func (r *Ref[T]) find() *T {
	for {
		var known map[reflect.Type]any
		old := all.Load()
		if old != nil {
			known = *old
		}
		if found, ok := known[reflect.TypeFor[T]()].(*T); ok {
			r.found.Store(found)
			return found
		}
		grown := map[reflect.Type]any{reflect.TypeFor[T](): new(T)}
		maps.Copy(grown, known)
		all.CompareAndSwap(old, &grown)
	}
}
