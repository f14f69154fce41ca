package wait

import (
	"math/bits"
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/scratch"
)

// An addresses is a set that one goroutine adds to while others search it: a hash
// table by open addressing, at most half full. The zero value is empty.
type addresses struct {
	table atomic.Pointer[[]atomic.Uint64] // a power of two long; 0 is an empty place
	count int
	small *[]atomic.Uint64 // kept from claim to claim
}

// smallTable holds the 128 words of an Update that must not allocate.
const smallTable = 256

// find returns where address is, or else where it belongs. It returns nil only if
// the table is being emptied and filled again under it.
func find(table []atomic.Uint64, address uint64) *atomic.Uint64 {
	mask := uint64(len(table) - 1)
	first := address * 0x9E3779B97F4A7C15 >> bits.LeadingZeros64(mask)
	for i := range uint64(len(table)) {
		place := &table[(first+i)&mask]
		if held := place.Load(); held == address || held == 0 {
			return place
		}
	}
	return nil
}

//go:norace
func (a *addresses) meet(words Words) bool {
	table := a.table.Load()
	for i := 0; table != nil && i < words.Len; i++ {
		if address := words.At(i); address != 0 {
			if place := find(*table, address); place != nil && place.Load() == address {
				return true
			}
		}
	}
	return false
}

//go:norace
func (a *addresses) add(address uint64) {
	table := a.table.Load()
	if table == nil || 2*a.count >= len(*table) {
		table = a.grow(4 * a.count)
	}
	if place := find(*table, address); address != 0 && place.Load() == 0 {
		place.Store(address)
		a.count++
	}
}

// grow makes room for n addresses.
//
//go:norace
func (a *addresses) grow(n int) *[]atomic.Uint64 {
	if a.small == nil {
		a.small = new(make([]atomic.Uint64, smallTable))
	}
	old, table := a.table.Load(), a.small
	if old != nil && 2*n <= len(*old) {
		return old
	}
	if 2*n > smallTable {
		table = new(make([]atomic.Uint64, scratch.Room(2*n)))
	}
	for i := 0; old != nil && i < len(*old); i++ {
		if address := (*old)[i].Load(); address != 0 {
			find(*table, address).Store(address)
		}
	}
	a.table.Store(table)
	return table
}

// empty also lets go of a large table.
//
//go:norace
func (a *addresses) empty() {
	if a.count = 0; a.table.Swap(nil) != nil {
		for i := range *a.small {
			if place := &(*a.small)[i]; place.Load() != 0 {
				place.Store(0)
			}
		}
	}
}
