package hazard

import "math/bits"

// A Scanner is the working memory of a scan, which belongs to one thread. The
// zero value is ready.
//
// It is a hash set by open addressing, at most half full. A map would report to
// the race detector, and cost several times as much.
type Scanner[V any] struct {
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
func (sc *Scanner[V]) Scan(slots *Roster[Slot], batch, held *Batch[V]) {
	for s := slots.First(); s != nil; s = s.Next() {
		if a := s.Value.read(); a > Nothing {
			sc.add(a)
		}
	}
	defer sc.empty()
	if sc.count == 0 {
		return
	}
	var free Batch[V]
	for n := batch.Pop(); n != nil; n = batch.Pop() {
		if *sc.place(n.Address) == n.Address {
			held.Push(n)
		} else {
			free.Push(n)
		}
	}
	*batch = free
}

//go:norace
func (sc *Scanner[V]) empty() {
	if len(sc.table) > max(16*sc.count, 256) { // it is from a burst of readers
		sc.table = nil
	}
	for i := 0; sc.count > 0 && i < len(sc.table); i++ {
		sc.table[i] = Unused
	}
	sc.count = 0
}

//go:norace
func (sc *Scanner[V]) add(a Address) {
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
func (sc *Scanner[V]) place(a Address) *Address {
	mask := uint64(len(sc.table) - 1)
	for i := a.Hash() >> bits.LeadingZeros64(mask); ; i++ {
		if p := &sc.table[i&mask]; *p == a || *p == Unused {
			return p
		}
	}
}

// Hash spreads addresses over its result's high bits (Fibonacci hashing).
func (a Address) Hash() uint64 { return uint64(a) * 0x9E3779B97F4A7C15 }
