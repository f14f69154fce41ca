package hazard

import "math/bits"

// A Set is the working memory of a scan, which belongs to one thread. The zero
// value is empty.
//
// It is a hash set by open addressing, at most half full. A map would report to
// the race detector, and cost several times as much.
type Set struct {
	table []Address // a power of two long; Unused is an empty place
	count int
}

// Scan reads every slot once, and moves the nodes of batch that a slot
// protects to held. It takes constant expected time for each slot and node.
//
// The order is detach, fence, Scan. The tempting reverse, reading the slots
// and then taking the newest nodes too, frees an object that was protected and
// retired in between.
//
//go:norace
func Scan[V any](sc *Set, slots *Roster[Slot], batch, held *Batch[V]) {
	for s := slots.First(); s != nil; s = s.Next() {
		sc.Add(&s.Value)
	}
	defer sc.Empty()
	if sc.count == 0 {
		return
	}
	var free Batch[V]
	for n := batch.Pop(); n != nil; n = batch.Pop() {
		if sc.Has(n.Address) {
			held.Push(n)
		} else {
			free.Push(n)
		}
	}
	*batch = free
}

// Has reports whether a slot that was added protected a.
//
//go:norace
func (sc *Set) Has(a Address) bool { return sc.count > 0 && *sc.place(a) == a }

// Empty readies the set for the next scan.
//
//go:norace
func (sc *Set) Empty() {
	if len(sc.table) > max(16*sc.count, 256) { // it is from a burst of readers
		sc.table = nil
	}
	for i := 0; sc.count > 0 && i < len(sc.table); i++ {
		sc.table[i] = Unused
	}
	sc.count = 0
}

// Add reads a slot, and adds what it protects.
//
//go:norace
func (sc *Set) Add(s *Slot) {
	a := s.read()
	if a <= Nothing {
		return
	}
	if old := sc.table; 2*sc.count >= len(old) {
		sc.table = make([]Address, max(16, 2*len(old)))
		for _, a := range old {
			if a != Unused {
				*sc.place(a) = a
			}
		}
	}
	if p := sc.place(a); *p == Unused {
		*p = a
		sc.count++
	}
}

// place returns where a is, or else where it belongs.
//
//go:norace
func (sc *Set) place(a Address) *Address {
	mask := uint64(len(sc.table) - 1)
	for i := a.Hash() >> bits.LeadingZeros64(mask); ; i++ {
		if p := &sc.table[i&mask]; *p == a || *p == Unused {
			return p
		}
	}
}

// Hash spreads addresses over its result's high bits (Fibonacci hashing).
func (a Address) Hash() uint64 { return uint64(a) * 0x9E3779B97F4A7C15 }
