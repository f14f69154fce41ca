package keys

import (
	"math"
	"testing"
)

func checkSigns[K comparable](t *testing.T, keyOf func(zero float64) K) {
	t.Helper()
	var h Hasher
	Seed[K](&h)
	positive, negative := keyOf(0), keyOf(math.Copysign(0, -1))
	if !SignsDiffer(&h, positive, negative) || SignsDiffer(&h, negative, negative) {
		t.Errorf("wrong for %#v", negative)
	}
}

func TestSignsDiffer(t *testing.T) {
	type fields struct {
		name  string
		zeros [2]float32
	}
	checkSigns(t, func(zero float64) float64 { return zero })
	checkSigns(t, func(zero float64) complex64 { return complex(float32(zero), 1) })
	checkSigns(t, func(zero float64) complex128 { return complex(1, zero) })
	checkSigns(t, func(zero float64) fields { return fields{"a", [2]float32{1: float32(zero)}} })
	checkSigns(t, func(zero float64) [2]any { return [2]any{nil, zero} })
}
