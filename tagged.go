package lmcas

// A Tagged is a pointer and a count of its writes. Load and CompareAndSwap make
// an ideal load-linked and store-conditional: the swap fails after any write in
// between, even one of the same pointer, and for no other reason. The zero
// value is nil with tag 0.
//
// A Tagged must not be copied or overwritten after first use.
type Tagged[T any] struct {
	// Two words, not a Uint64Pair: that would write a pointer behind the collector's back.
	tag     Uint64
	pointer Pointer[T]
}

// Load returns the pointer and its tag.
func (t *Tagged[T]) Load() (p *T, tag uint64) {
	checkWord(t)
	for {
		// Tags do not come back, so an unchanged one means no write in between.
		tag = t.tag.Load()
		p = t.pointer.Load()
		if t.tag.Load() == tag {
			return p, tag
		}
	}
}

// Store sets the pointer to p and adds one to the tag.
func (t *Tagged[T]) Store(p *T) {
	for backoff := (Backoff{}); ; backoff.Wait() {
		if old, tag := t.Load(); t.CompareAndSwap(old, tag, p) {
			return
		}
	}
}

// CompareAndSwap is Store(new) if t holds old and tag, and reports whether it did.
func (t *Tagged[T]) CompareAndSwap(old *T, tag uint64, new *T) (swapped bool) {
	checkWord(t)
	return CompareAndSwap(t.tag.Change(tag, tag+1), t.pointer.Change(old, new))
}
