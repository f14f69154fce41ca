//go:build purego

package proc

// Pinnable is zero: this build reaches into nothing of the runtime's.
const Pinnable = 0

func Pin() ID { return Pinnable }
func Unpin()  {}
