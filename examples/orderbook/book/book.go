// Package book is a limit order book with price-time priority. Its methods take a
// transaction, so they compose: a cancel and a new order together are an amendment.
package book

import (
	"errors"
	"math"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

// ErrRefused is the error for an order that is not valid, or has the ID of one that rests.
var ErrRefused = errors.New("book: the order is not valid, or its ID is in use")

// A Book has the orders that are waiting to trade.
type Book struct {
	sides [2]*collection.OrderedMap[Rank, Order]
	ranks collection.Map[int, Rank] // by ID
}

// New returns an empty book.
func New() *Book {
	newSide := collection.NewOrderedMapFunc[Rank, Order]
	return &Book{sides: [2]*collection.OrderedMap[Rank, Order]{newSide(Rank.Compare), newSide(Rank.Compare)}}
}

// Limit trades as much of o as it can, appending to trades, and leaves the rest in the book.
func (b *Book) Limit(tx *mcas.Tx, o Order, trades []Trade) ([]Trade, error) {
	if _, inUse := b.ranks.Get(tx, o.ID); inUse || !o.IsValid() {
		return trades, ErrRefused
	}
	own, other := b.sides[o.Side], b.sides[1-o.Side]
	for o.Quantity > 0 {
		best, maker, ok := other.Min(tx)
		if !ok || !o.Crosses(best) {
			last, _, _ := own.Floor(tx, o.Rank(math.MaxInt)) // a shared counter would make all orders conflict
			own.Set(tx, o.Rank(last.Arrival+1), o)
			b.ranks.Set(tx, o.ID, o.Rank(last.Arrival+1))
			break
		}
		trades = append(trades, o.Fill(&maker))
		if maker.Quantity > 0 {
			other.Set(tx, best, maker)
		} else {
			other.Delete(tx, best)
			b.ranks.Delete(tx, maker.ID)
		}
	}
	return trades, nil
}

// Cancel removes an order, and returns the quantity that it had left: 0 if it is not there.
func (b *Book) Cancel(tx *mcas.Tx, id int) int {
	rank, ok := b.ranks.Get(tx, id)
	if !ok {
		return 0
	}
	o, _ := b.sides[rank.Side()].Get(tx, rank)
	b.sides[rank.Side()].Delete(tx, rank)
	b.ranks.Delete(tx, id)
	return o.Quantity
}

// Depth returns the best levels of each side, up to so many. In an mcas.View, it delays no trader.
func (b *Book) Depth(tx *mcas.Tx, most int) (levels [2][]Level) {
	for side, orders := range b.sides {
		for _, o := range orders.All(tx) {
			if !o.AddTo(&levels[side], most) {
				break
			}
		}
	}
	return levels
}
