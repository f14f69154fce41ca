// Package lockedbook is the book of examples/orderbook under a mutex, as a baseline.
package lockedbook

import (
	"sync"

	"github.com/tidwall/btree"

	"github.com/lmcas/lmcas/examples/orderbook/book"
)

type resting struct {
	rank  book.Rank
	order book.Order
}

// A Book has the orders that are waiting to trade.
type Book struct {
	mutex    sync.Mutex
	sides    [2]*btree.BTreeG[resting]
	ranks    map[int]book.Rank // by ID
	arrivals int
}

// New returns an empty book.
func New() *Book {
	newSide := func() *btree.BTreeG[resting] {
		return btree.NewBTreeGOptions(func(a, b resting) bool { return a.rank.Compare(b.rank) < 0 }, btree.Options{NoLocks: true})
	}
	return &Book{sides: [2]*btree.BTreeG[resting]{newSide(), newSide()}, ranks: map[int]book.Rank{}}
}

// Limit trades as much of o as it can, appending to trades, and leaves the rest in the book.
func (b *Book) Limit(o book.Order, trades []book.Trade) ([]book.Trade, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if _, inUse := b.ranks[o.ID]; inUse || !o.IsValid() {
		return trades, book.ErrRefused
	}
	own, other := b.sides[o.Side], b.sides[1-o.Side]
	for o.Quantity > 0 {
		best, ok := other.Min()
		if !ok || !o.Crosses(best.rank) {
			b.arrivals++
			own.Set(resting{o.Rank(b.arrivals), o})
			b.ranks[o.ID] = o.Rank(b.arrivals)
			break
		}
		trades = append(trades, o.Fill(&best.order))
		if best.order.Quantity > 0 {
			other.Set(best)
		} else {
			other.PopMin()
			delete(b.ranks, best.order.ID)
		}
	}
	return trades, nil
}

// Cancel removes an order, and returns the quantity that it had left: 0 if it is not there.
func (b *Book) Cancel(id int) int {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	rank, ok := b.ranks[id]
	if !ok {
		return 0
	}
	removed, _ := b.sides[rank.Side()].Delete(resting{rank: rank})
	delete(b.ranks, id)
	return removed.order.Quantity
}

// Depth returns the best levels of each side, up to so many.
func (b *Book) Depth(most int) (levels [2][]book.Level) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for side, orders := range b.sides {
		orders.Scan(func(r resting) bool { return r.order.AddTo(&levels[side], most) })
	}
	return levels
}
