//go:build (!amd64 && !arm64) || purego

package proc

// Values is two integers or two pointers. values_packed.go is its faster twin.
type Values struct {
	oldBits, newBits uint64
	old, new         *byte
}

func Integers(old, new uint64) Values { return Values{oldBits: old, newBits: new} }

func Pointers(old, new *byte) Values { return Values{old: old, new: new} }

func (v Values) Integers() (old, new uint64) { return v.oldBits, v.newBits }

func (v Values) Pointers() (old, new *byte) { return v.old, v.new }
