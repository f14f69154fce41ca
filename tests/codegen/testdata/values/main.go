// A user's program with variables, whose instructions values_test.go reads.
package main

import "github.com/lmcas/lmcas/mcas"

// A value is too large for registers, and has no pointers, so it is copied by 16-byte moves alone.
type value struct{ words [6]uint64 }

//go:noinline
func get(tx *mcas.Tx, v *mcas.Var[value]) value { return v.Get(tx) }

//go:noinline
func set(tx *mcas.Tx, v *mcas.Var[value], to value) { v.Set(tx, to) }

//go:noinline
func update(v *mcas.Var[value], f func(*value) bool) bool { return v.Update(f) }

func main() {
	v := mcas.NewVar(value{})
	update(v, func(*value) bool { return true })
	v.Store(v.Load())
	_ = mcas.Atomically(func(tx *mcas.Tx) error { set(tx, v, get(tx, v)); return nil })
}
