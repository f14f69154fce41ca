//go:build (!amd64 && !arm64) || purego

package lmcas

// values is a Record's old and new. values_packed.go is its faster twin.
type values struct{ old, new value }

func integerValues(old, new uint64) values { return values{value{bits: old}, value{bits: new}} }

func pointerValues(old, new *byte) values { return values{value{pointer: old}, value{pointer: new}} }

func (v values) integers() (old, new uint64) { return v.old.bits, v.new.bits }

func (v values) pointers() (old, new *byte) { return v.old.pointer, v.new.pointer }
