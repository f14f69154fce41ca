package keys

import (
	"math"
	"reflect"
)

// SignsDiffer reports whether, of two equal keys, one has 0.0 where the other has -0.0.
func SignsDiffer[K comparable](h *Hasher, a, b K) bool {
	return h.is(floats) && pointeesDiffer(&a, &b)
}

func mayHoldFloat(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Float32, reflect.Float64, reflect.Complex64, reflect.Complex128, reflect.Interface:
		return true
	case reflect.Array:
		return mayHoldFloat(t.Elem())
	case reflect.Struct:
		for i := range t.NumField() {
			if mayHoldFloat(t.Field(i).Type) {
				return true
			}
		}
	}
	return false
}

// If this inlined, each user's package would compile reflect's generic code.
//
//go:noinline
func pointeesDiffer(a, b any) bool {
	return signsDiffer(reflect.ValueOf(a).Elem(), reflect.ValueOf(b).Elem())
}

func signsDiffer(a, b reflect.Value) bool {
	differ := func(x, y float64) bool { return math.Signbit(x) != math.Signbit(y) }
	switch a.Kind() {
	case reflect.Float32, reflect.Float64:
		return differ(a.Float(), b.Float())
	case reflect.Complex64, reflect.Complex128:
		x, y := a.Complex(), b.Complex()
		return differ(real(x), real(y)) || differ(imag(x), imag(y))
	case reflect.Interface:
		return signsDiffer(a.Elem(), b.Elem())
	case reflect.Array:
		for i := range a.Len() {
			if signsDiffer(a.Index(i), b.Index(i)) {
				return true
			}
		}
	case reflect.Struct:
		for i := range a.NumField() {
			if signsDiffer(a.Field(i), b.Field(i)) {
				return true
			}
		}
	}
	return false
}
