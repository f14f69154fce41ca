package wait

import (
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/scratch"
)

// An addresses is a set that one goroutine adds to while others search it. It is a
// Bloom filter, so it may seem to hold more than it does: at most one address in a
// hundred while it has up to 20,000, and one in ten at 200,000. The zero
// value is empty.
type addresses struct {
	small [2 * fewAddresses / 8]atomic.Uint64 // for the first few
	large atomic.Pointer[largeFilter]         // for the rest
	count int
}

// fewAddresses is the most words of an Update that must not allocate.
const fewAddresses = 128

type largeFilter [1 << 14]atomic.Uint64

var largeFilters scratch.LargePool[largeFilter]

// bitsOf returns the word of a filter that stands for address, and its three bits there.
func bitsOf(filter []atomic.Uint64, address uint64) (*atomic.Uint64, uint64) {
	hash := address * 0x9E3779B97F4A7C15
	hash = (hash ^ hash>>32) * 0x9E3779B97F4A7C15
	return &filter[hash>>48&uint64(len(filter)-1)], 1<<(hash>>42%64) | 1<<(hash>>36%64) | 1<<(hash>>30%64)
}

func has(filter []atomic.Uint64, address uint64) bool {
	word, bits := bitsOf(filter, address)
	return word.Load()&bits == bits
}

func (a *addresses) has(address uint64) bool {
	large := a.large.Load()
	return has(a.small[:], address) || large != nil && has(large[:], address)
}

func (a *addresses) meet(words Words) bool {
	for i := range words.Len {
		if address := words.At(i); address != 0 && a.has(address) {
			return true
		}
	}
	return false
}

//go:norace
func (a *addresses) add(address uint64) {
	if address == 0 || a.has(address) {
		return
	}
	filter := a.small[:]
	if a.count++; a.count > fewAddresses {
		large := a.large.Load()
		if large == nil {
			if large = largeFilters.Get(1); large == nil {
				large = new(largeFilter)
			}
			a.large.Store(large)
		}
		filter = large[:]
	}
	word, bits := bitsOf(filter, address)
	word.Or(bits)
}

//go:norace
func (a *addresses) empty() {
	a.count = 0
	empty(a.small[:])
	if large := a.large.Swap(nil); large != nil {
		empty(large[:])
		largeFilters.Put(1, large)
	}
}

func empty(filter []atomic.Uint64) {
	for i := range filter {
		if filter[i].Load() != 0 {
			filter[i].Store(0)
		}
	}
}
