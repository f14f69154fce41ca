package book

import "cmp"

// A Side is Buy or Sell.
type Side int

const (
	Buy Side = iota
	Sell
)

// An Order is an offer to trade up to a quantity, at a price or better.
type Order struct {
	ID              int
	Side            Side
	Price, Quantity int
}

// A Trade is at the price of the order that was resting, which is the maker's.
type Trade struct{ Maker, Taker, Price, Quantity int }

// A Level is all that rests at one price.
type Level struct{ Price, Quantity int }

// A Rank is an order's place on its side. The least trades first.
type Rank struct {
	Price   int // negative for a buyer, whose best price is the highest
	Arrival int
}

// Compare is price-time priority.
func (r Rank) Compare(other Rank) int {
	if r.Price != other.Price {
		return cmp.Compare(r.Price, other.Price)
	}
	return cmp.Compare(r.Arrival, other.Arrival)
}

// Side returns the side on which r is.
func (r Rank) Side() Side {
	if r.Price < 0 {
		return Buy
	}
	return Sell
}

// Rank returns o's, if it arrives at that time.
func (o Order) Rank(arrival int) Rank {
	if o.Side == Buy {
		return Rank{-o.Price, arrival}
	}
	return Rank{o.Price, arrival}
}

// IsValid reports whether o has a side, and a positive price and quantity.
func (o Order) IsValid() bool {
	return (o.Side == Buy || o.Side == Sell) && o.Price > 0 && o.Quantity > 0
}

// Crosses reports whether o can trade with an order of the other side that has that rank.
func (o Order) Crosses(best Rank) bool { return o.Rank(0).Price+best.Price <= 0 }

// Fill trades as much as it can between o and a resting order, and takes that from both.
func (o *Order) Fill(maker *Order) Trade {
	quantity := min(o.Quantity, maker.Quantity)
	o.Quantity -= quantity
	maker.Quantity -= quantity
	return Trade{maker.ID, o.ID, maker.Price, quantity}
}

// AddTo adds o, which is the next in rank, to a side's levels, unless that would make more than most.
func (o Order) AddTo(levels *[]Level, most int) (added bool) {
	n := len(*levels)
	switch {
	case n > 0 && (*levels)[n-1].Price == o.Price:
		(*levels)[n-1].Quantity += o.Quantity
	case n < most:
		*levels = append(*levels, Level{o.Price, o.Quantity})
	default:
		return false
	}
	return true
}
