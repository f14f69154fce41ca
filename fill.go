package lmcas

// findings is what fill has learnt about an operation before it starts.
type findings uint8

const (
	nilWord   findings = 1 << iota // fill stopped at a nil word
	unsorted                       // a word is repeated or out of order
	mayEscape                      // a value may carry the global mark
	mismatch                       // an integer word held a value other than its old
	doubtful                       // some other word did not hold its old, perhaps because of a mark
)

// fillGeneric copies from into to, which is as long. Unlike work between two
// locked instructions, work before the first hides behind nothing, so this one
// pass does all of the usual case's checking too.
//
//go:norace
func fillGeneric(to []record, from []Record) (found findings) {
	var last uintptr
	for i := range from {
		word := from[i].word
		if word.order() == 0 {
			return found | nilWord
		} else if word.order() <= last {
			found |= unsorted
		}
		last = word.order()
		old, new := from[i].unpack()
		if mayCarryGlobalMark(old.bits) || mayCarryGlobalMark(new.bits) {
			found |= mayEscape
		}
		if v := word.load(); v != old && (word.isPointer() || mayCarryGlobalMark(v.bits)) {
			found |= doubtful
		} else if v != old {
			found |= mismatch
		}
		to[i].compareOnly = from[i].compareOnly
		to[i].address, to[i].old, to[i].new = hide(word.address), old.hidden(), new.hidden()
	}
	return found
}
